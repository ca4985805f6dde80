"""Single vehicles on a road with side roads, and the marks of a street in figures."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image, ImageColor, ImageSequence

import solver
from solver.analysis import turning
from solver.analysis.street_series import cycle_means
from solver.analysis.traffic import Placer
from solver.io.export import export_run
from solver.io.figures.marks import mark_features
from solver.io.road_marks import BLOCKED, MOTORCYCLES_ONLY

STREET = {"narrowing": [], "road.length": 400, "run.cells": 40, "run.duration": 120, "run.record_every": 0.5}
SIDE = {"position": 200, "leaving": 0.5, "joining": {"car": 0.1}}


@pytest.fixture(scope="module")
def result():
    return solver.simulate(solver.load("crash", STREET | {"inflow.total": 0.6, "side_road": [SIDE]}), "numpy")


@pytest.mark.slow
def test_vehicles_keep_their_speed_and_come_and_go_only_at_the_ends_and_the_side_road(result):
    roster, speed = turning.TurningRoster("car"), result.scenario.car.max_speed
    seen = [dict(zip(*roster.on_road(result, frame), strict=True)) for frame in range(100, len(result))]
    left = joined = 0
    for before, after in pairwise(seen):
        assert [after[n] - before[n] for n in after.keys() & before] == pytest.approx(
            [0.5 * speed] * len(after.keys() & before), rel=0.03
        )
        gone, new = [before[n] for n in before.keys() - after], [after[n] for n in after.keys() - before]
        assert all(192 < x <= 200 or x > 392 for x in gone) and all(200 <= x < 208 or x < 8 for x in new)
        left, joined = left + sum(x <= 200 for x in gone), joined + sum(x >= 200 for x in new)
    assert (left, joined) == pytest.approx((0.5 * 0.3 * 70, 0.1 * 70), abs=1)


def test_one_frame_with_its_past_gives_the_same_vehicles(result):
    whole, alone = Placer(result.scenario).at(result, 150), Placer(result.scenario).at(result.take([150]), 0, result)
    assert np.array_equal(whole.number, alone.number) and np.array_equal(whole.front, alone.front)


def test_paths_have_the_slope_of_the_speed_on_both_sides_of_a_side_road(result):
    x, time = turning.paths(result.take(slice(100, None, 4)), "car", 12)
    moved = np.diff(time) > 0.1
    assert np.diff(x)[moved] / np.diff(time)[moved] == pytest.approx(result.scenario.car.max_speed, rel=0.03)
    assert 200 in x[np.flatnonzero(np.isnan(x)) - 1] and 200 in x[np.flatnonzero(np.isnan(x)) + 1]


@pytest.mark.parametrize("ends", [{}, {"road.ends": "ring", "inflow": None}])
@pytest.mark.slow
def test_the_vehicles_shown_are_those_on_the_road_also_after_an_edit(ends):
    edits = [{"time": time, "start": 50, "end": 250, "car_density": 0.1} for time in (5, 99)]
    roads = [SIDE, {"position": 100, "leaving": 1.0}]
    more = {"side_road": roads, "initial.total_density": 0.05, "edit": edits, "run.duration": 20}
    result, roster = solver.simulate(solver.load("crash", STREET | more | ends), "numpy"), turning.TurningRoster("car")
    shown = [len(roster.on_road(result, frame).number) for frame in range(len(result))]
    assert shown == pytest.approx(result.car.density.sum(axis=1) * 10, abs=3)  # one for each section
    x, _ = turning.paths(result, "car", 20)
    assert 0 <= np.nanmin(x) < np.nanmax(x) <= 400


@pytest.mark.slow
def test_vehicles_keep_out_of_a_crash_only_while_it_lasts():
    crash = {"start": 200, "end": 300, "width": 2.5, "from_time": 60, "until_time": 200}
    result = solver.simulate(solver.load("crash", STREET | {"narrowing": [crash], "run.record_every": 5}), "numpy")

    def widest(time):
        traffic = Placer(result.scenario).at(result, int(time / 5))
        return (np.abs(traffic.across) + traffic.width / 2)[(traffic.front > 215) & (traffic.front < 290)].max()

    assert widest(110) <= 1.25 + 1e-6 < 2 < widest(55)


def test_a_mean_over_a_cycle_removes_what_repeats_and_keeps_the_trend(result):
    frames = replace(result, scenario=result.scenario.updated({"signal": [{"position": 100, "red": 10, "green": 10}]}))
    time = frames.time
    means = cycle_means(frames, np.where(time <= 100, time + 5 * np.sin(np.pi * time / 10), np.nan))
    known = (time >= 10) & (time <= 90)
    assert means[known] == pytest.approx(time[known]) and np.isnan(means[~known]).all()


@pytest.mark.slow
def test_an_animation_shows_the_lane_and_the_crash_while_it_lasts(tmp_path):
    crash = {"start": 200, "end": 300, "width": 2.5, "from_time": 1, "until_time": 9}
    more = {"narrowing": [crash], "motorcycle_lane": [{"start": 20, "end": 150, "width": 3}], "side_road": [SIDE]}
    export_run(solver.load("crash", STREET | more | {"run.duration": 2}), figure=tmp_path / "a.gif")
    with Image.open(tmp_path / "a.gif") as gif:
        pictures = [np.array(frame.convert("RGB")) for frame in ImageSequence.Iterator(gif)]
    lane, blocked = (
        [(picture[: len(picture) // 5] == ImageColor.getrgb(colour)).all(axis=2).sum() for picture in pictures]
        for colour in (MOTORCYCLES_ONLY, BLOCKED)
    )
    assert min(lane) > 100 and blocked[0] == 0 and blocked[-1] > 100


def test_a_figure_marks_each_element_and_a_timed_one_only_while_it_holds():
    span = {"start": 100, "end": 200}
    more = {"speed_limit": [span | {"speed": 30 / 3.6}], "motorcycle_lane": [span | {"width": 2}], "side_road": [SIDE]}
    scenario = solver.load("crash", more)

    def labels(**when):
        mark_features(axes := Figure().add_subplot(), scenario, **when)
        return set(axes.get_legend_handles_labels()[1])

    lasting = {"Limit of 30 km/h", "Motorcycle lane", "Side road"}
    assert labels(time=10) == lasting
    assert labels(time=200) == labels(period=(0, 720)) == lasting | {"Timed narrowing"}
