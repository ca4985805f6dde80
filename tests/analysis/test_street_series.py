"""Queues and travel times against closed forms, and the tables of a street."""

import numpy as np
import pytest

import solver
from solver.analysis.street_series import queue_series, travel_times
from solver.analysis.street_tables import incident_table, side_road_table, signal_table
from solver.cli import main

SPEED, WAVE, JAM = 13.8, 5, 0.274 * 7 / 6.4
CAPACITY = JAM * SPEED * WAVE / (SPEED + WAVE)
PLAIN = {"motorcycle_share": 0, "signal": [], "road.length": 500, "run.cells": 100, "inflow.total": 0.4}
FREE = 500 / SPEED
RED = {"name": "Market", "position": 400, "red": 40, "green": 1000, "offset": 100}


@pytest.fixture
def run(compile_programs):
    compile_programs("muscl-triangular")
    return lambda changes: solver.simulate(solver.load("city-street", PLAIN | changes), "compiled")


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"run.warm_up": 70},
        {"side_road": [{"position": 350, "leaving": 0.6}, {"position": 100, "joining": {"total": 0.3}}]},
    ],
)
def test_a_free_road_takes_its_length_over_the_speed(run, changes):
    result = run(changes)
    assert travel_times(result, "car")[10:200] == pytest.approx(FREE, abs=0.3)
    assert np.isnan(travel_times(result, "car")[206:]).all() and np.isnan(travel_times(result, "motorcycle")).all()


@pytest.mark.parametrize("leaving", [0, 0.5])
def test_a_red_light_delays_each_vehicle_as_in_a_point_queue(run, leaving):
    result = run({"signal": [RED], "side_road": [{"position": 100, "leaving": leaving}]})
    since_red = result.time + 400 / SPEED - 100
    delay = np.maximum(40 - since_red * (1 - 0.4 * (1 - leaving) / CAPACITY), 0) * (since_red > 0)
    clear = (abs(since_red) > 2) & (result.time > 10) & (result.time < 200)
    assert travel_times(result, "car")[clear] == pytest.approx(FREE + delay[clear], abs=0.7)


def test_the_wait_at_the_entrance_counts(run):
    result = run({"inflow.total": 1.5 * CAPACITY})
    assert travel_times(result, "car")[20:120] == pytest.approx(FREE + 0.5 * result.time[20:120], abs=1.5)


def test_no_trip_is_timed_across_an_edit_or_where_all_turn_off(run):
    times = travel_times(run({"edit": [{"time": 100, "start": 0, "end": 500, "car_density": 0.0}]}), "car")
    assert np.isnan(times[65:100]).all() and times[[50, 120]] == pytest.approx(FREE, abs=0.3)
    assert np.isnan(travel_times(run({"side_road": [{"position": 100, "leaving": 1}]}), "car")).all()


def test_a_queue_grows_at_the_speed_of_its_shock(run):
    crash = {"start": 100, "end": 120, "width": 6, "from_time": 10, "until_time": 20}
    incident, signal = queue_series(run({"signal": [RED], "narrowing": [crash]}))
    assert (incident.name, signal.name) == ("Incident at 100 m", "Market") and not signal.length[:100].any()
    assert signal.length[110:140] == pytest.approx(np.arange(10, 40) * 0.4 / (JAM - 0.4 / SPEED), abs=5)


def test_the_tables_give_both_directions_on_one_scale_with_units(run):
    crash = {"start": 100, "end": 120, "width": 0, "from_time": 10, "until_time": 20, "direction": "opposite"}
    side = {"position": 450, "joining": {"total": 0.1}}
    signal = {"position": 400, "red": 30, "green": 30}
    changes = {"signal": [signal], "opposite.total": 0.2, "narrowing": [crash], "side_road": [side]}
    result = run(changes | {"run.duration": 1900, "run.warm_up": 100, "run.clock_start": 7 * 3600 - 100})
    table = signal_table(result.scenario, result.summary, by_class=True, by_period=True)
    rows = [dict(zip(table.headings, row, strict=True)) for row in table.rows]
    assert [row["Period"] for row in rows[:6:2]] == ["Whole run", "07:00–07:15", "07:15–07:30"]
    assert {row["Signal"] for row in rows} == {"Signal at 400 m"} and rows[1]["Class"] == "Cars"
    assert [row["Flow (veh/h)"] for row in rows[::6]] == pytest.approx([1440, 720], rel=0.01)
    assert rows[0]["Capacity (veh/h)"] == pytest.approx(1800 * CAPACITY, rel=1e-3)
    assert incident_table(result.scenario, result.summary).rows[0][:3] == ["Incident at 120 m", "Opposite", 120]
    assert side_road_table(result.scenario, result.summary).texts()[0][3] == "180"


def test_the_command_prints_the_signals(capsys):
    assert main(["run", "city-street", "--set", "run.cells=15", "--set", "run.duration=40"], None) == 0
    assert "Signal at 240 m" in capsys.readouterr().out
