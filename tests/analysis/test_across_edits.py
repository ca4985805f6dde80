"""Vehicles, shocks and means stay right where an edit adds, removes or stops traffic."""

from functools import cache

import numpy as np
import pytest

import solver
from solver.analysis import touch, vehicles
from solver.analysis.edits import frames_around
from solver.analysis.shocks import find_shocks
from solver.analysis.traffic import Placer
from solver.io.animation.movie import animation_sketch, save_animation
from solver.io.figures.marks import mark_features
from solver.io.figures.time_means import TimeMeans
from solver.results import joined

EDITS = [
    {"time": 2.0, "start": 60, "end": 100, "car_density": 0.9},
    {"time": 3.3, "start": 150, "end": 190, "car_density": 0},
    {"time": 4.0, "start": 10, "end": 20, "car_speed": 0},
]
every_road = pytest.mark.parametrize("ends", ["ring", "open"])


@cache
def watched(ends="ring", model="coupled", edits=3):
    changes = {"model": model, "pressure": "scaled" if model == "paper" else None, "road.ends": ends}
    changes |= {"initial.total_density": 0.5, "run.cells": 100, "run.duration": 6, "edit": EDITS[:edits]}
    return joined(list(solver.Simulation(solver.load("first-shock", changes), watch_every=0.1)))


@every_road
def test_vehicles_outside_an_edit_keep_their_numbers_places_and_files(ends):
    frames = watched(ends)
    placer = Placer(frames.scenario)
    for edit in EDITS:
        pair = frames_around(frames, edit["time"])
        before, after = (placer.at(pair, index, frames) for index in (0, 1))
        old, new = (
            {number: x for kind, number, x in zip(*each[:3], strict=True) if kind == 1 and 0 < x < 200}
            for each in (before, after)
        )
        kept = {n: x for n, x in old.items() if "car_speed" in edit or not edit["start"] <= x <= edit["end"]}
        assert {number: new.get(number) for number in kept} == pytest.approx(kept)
        assert len(new) == pytest.approx(pair.car.density[1].sum() * 2, abs=1.5)
        assert all(edit["start"] <= x <= edit["end"] and n not in old for n, x in new.items() if n not in kept)


@every_road
def test_paths_follow_the_speeds_through_every_edit(ends):
    frames = watched(ends)
    x, time = vehicles.paths(frames, "car", 30)
    step = np.flatnonzero(np.diff(time) > 0.02)
    speed = np.diff(x)[step] / np.diff(time)[step]
    assert speed.min() >= -1e-9 and speed.max() <= frames.scenario.car.max_speed
    before, after = (np.sort(x[time == each]) for each in frames_around(frames, 2.0).time)
    assert after[(after < 60) | (after > 100)] == pytest.approx(before[(before < 60) | (before > 100)])
    assert len(after) > len(before)


def test_the_means_hold_what_was_added_for_just_as_long_as_it_is_there():
    frames = watched(edits=1)
    means = TimeMeans(frames, 6)
    means.add(frames)
    counts = means.frames.car.density.sum(axis=1) * 2
    assert counts == pytest.approx([80, 80, 90, 100, 100, 100, 100], rel=1e-6)  # the third row is from 1.5 to 2.5 s


def test_a_painted_shock_is_born_at_its_edit_and_ends_when_it_is_painted_over():
    frames = watched(edits=1)
    (shock,) = [each for each in find_shocks(frames) if abs(each.birth[1] - 60) < 10]
    assert shock.born_between.least == 2.0 and shock.time[-1] == 6
    over = {"time": 4.0, "start": 30, "end": 120, "total_density": 0.5}
    wiped = joined(list(solver.Simulation(frames.scenario.updated({"edit": [EDITS[0], over]}), watch_every=0.1)))
    (shock,) = [each for each in find_shocks(wiped) if abs(each.birth[1] - 60) < 10 and each.birth[0] < 4]
    assert 3.8 < shock.time[-1] < 4


@pytest.mark.parametrize("model", ["paper", "coupled"])
def test_a_moment_shows_at_once_what_the_run_will_compute_and_holds_a_stroke_to_what_fits(model):
    frames = watched(model=model, edits=1)
    moment = touch.Moment(frames.take(frames.time == 3), frames)
    too_high = moment.painted("car", np.array([50.0, 120.0]), np.array([0.2, 9.0]), moment.limit("car")[0])
    for edit in (too_high, moment.braking("car", 70)):
        scenario = frames.scenario.updated({"edit": [EDITS[0], edit]})
        result = solver.simulate(scenario)
        np.testing.assert_allclose(moment.after(scenario).cells[-1], result.cells[result.time == 3][0], atol=1e-6)
        assert not result.warnings


def test_a_figure_marks_the_edits_that_are_on_its_map():
    from matplotlib.figure import Figure

    axes = Figure().add_subplot()
    mark_features(axes, watched().scenario, period=(0, 3.5), stretch=(80, 200))
    assert [line.get_xydata().tolist() for line in axes.lines] == [[[80, 2], [100, 2]], [[150, 3.3], [190, 3.3]]]


@pytest.mark.slow
def test_an_animation_follows_its_vehicles_through_edits(tmp_path):
    sketch = animation_sketch(scenario := watched().scenario)
    for batch in solver.Simulation(scenario, watch_every=sketch.watch_every):
        sketch.add(batch)
    assert all(frames_around(sketch.beside_edits, edit["time"]) for edit in EDITS)
    save_animation(sketch, tmp_path / "run.gif", "si", lambda _: None)
    assert (tmp_path / "run.gif").read_bytes().startswith(b"GIF")


def test_a_moved_edit_takes_its_shape_along_and_stays_on_the_road():
    for shape in ([[60, 0.1], [100, 0.9]], "0.1 + 0.02*(x - 60)"):
        scenario = watched().scenario.updated({"edit": [{**EDITS[0], "car_density": shape}]})
        keys = touch.moved(scenario, scenario.edit[0], 99, 500)
        there = scenario.updated({f"edit.0.{key}": value for key, value in keys.items()})
        assert (there.edit[0].time, there.edit[0].start, there.edit[0].end) == (6, 160, 200)
        assert there.density_in(there.edit[0], "car")[80:] == pytest.approx(0.12 + 0.04 * np.arange(20))
