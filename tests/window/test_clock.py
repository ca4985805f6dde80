"""A run with `run.clock_start` shows times of day."""

import pytest
from matplotlib.figure import Figure
from user import pixels

import solver
from solver.clock import clock_ticks, moment
from solver.io.figures.plots import plot_map, plot_profiles

SEVEN = {"run.clock_start": 7 * 3600 + 20, "run.duration": 300, "run.cells": 20}


def test_ticks_fall_on_round_times_of_day_and_name_a_later_day():
    assert clock_ticks(7 * 3600 + 600, 0, 3600, 5) == {300: "07:15", 1200: "07:30", 2100: "07:45", 3000: "08:00"}
    assert list(clock_ticks(23 * 3600, 0, 7200, 2).values()) == ["23:00", "day 2", "01:00"]
    assert list(clock_ticks(0, 10, 30, 3).values()) == ["00:00:10", "00:00:20", "00:00:30"]
    assert (moment(None, 12.5), moment(3600, 12.5)) == ("t = 12.5 s", "01:00:12")
    assert moment(3600, 86400) == "day 2, 01:00:00"


@pytest.mark.slow
def test_the_window_follows_the_clock_on_and_off(launch):
    user = launch("signalised-street", SEVEN)
    for plot, side in ((user.window.space_time.plot, "left"), (user.tab("Detectors").plot, "bottom")):
        user.settle()
        pixels(plot)
        axis = plot.plotItem.getAxis(side)
        assert (axis.labelText, axis.tickStrings([100.0], 1, 1)) == ("Time of day", ["07:02"])
    assert user.window.transport.clock.text() == "07:00:20"
    user.window.document.edit({"run.clock_start": None}, "clock")
    user.settle()
    assert (axis.labelText, axis.tickStrings([100.0], 1, 1)) == ("Time (s)", ["100"])
    assert user.window.transport.clock.text().startswith("t = 0")


@pytest.mark.slow
def test_exported_figures_follow_the_clock():
    result, (upper, lower) = solver.simulate(solver.load("signalised-street", SEVEN)), Figure().subplots(2)
    plot_map(lower, result, "car", "density")
    assert (lower.get_yticks()[0], lower.get_yticklabels()[0].get_text()) == (pytest.approx(40), "07:01")
    assert plot_profiles(upper, result, -1, "density") == "Density at 07:05:20"
