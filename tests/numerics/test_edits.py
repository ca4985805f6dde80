"""An [[edit]] replaces traffic in mid-run: the past stays, the future follows, and every vehicle is counted."""

import numpy as np
import pytest

import solver
from solver.analysis.restart import continued_from
from solver.results import joined

SHORT = {"run.duration": 6, "run.cells": 40, "run.record_every": 0.5}
every_model = pytest.mark.parametrize("preset", ["first-shock", "paper-free-20", "shock-forming", "city-street"])


def edited(preset, time=2.5, **keys):
    return solver.load(preset, {**SHORT, "edit": [{"time": time, "start": 30, "end": 60, **keys}]})


@every_model
@pytest.mark.parametrize("time", [0, 2.5, 2.61, 6])
@pytest.mark.slow
def test_the_past_stays_and_the_balance_counts_the_change(preset, time):
    case = edited(preset, time, car_density=0.2)
    plain, result = solver.simulate(case.updated({"edit": []})), solver.simulate(case)
    assert np.array_equal(result.time, plain.time)
    assert np.array_equal(result.cells[result.time < time], plain.cells[plain.time < time])
    assert not np.allclose(result.car.density[-1], plain.car.density[-1])
    cars, motorcycles = result.summary["car"], result.summary["motorcycle"]
    assert cars["vehicles_start"] == pytest.approx(plain.summary["car"]["vehicles_start"])
    came, gone = cars["vehicles_start"] + cars["entered"] + cars["added"], cars["exited"] + cars["removed"]
    assert came - gone == pytest.approx(cars["vehicles_end"]) and cars["added"] + cars["removed"] > 1
    assert (motorcycles["added"], motorcycles["removed"]) == (0, 0)


@every_model
def test_the_frame_at_its_time_shows_it_and_other_classes_are_left_alone(preset):
    case = edited(preset, car_density="0.1 + x/1000")
    plain, result = solver.simulate(case.updated({"edit": []})), solver.simulate(case)
    inside = (result.x > 30) & (result.x < 60)
    np.testing.assert_allclose(result.car.density[5], np.where(inside, 0.1 + result.x / 1000, plain.car.density[5]))
    assert np.array_equal(result.motorcycle.density[5], plain.motorcycle.density[5])


@pytest.mark.parametrize("preset", ["first-shock", "shock-forming"])
def test_braking_moves_nobody_and_sends_a_wave_back(preset):
    uniform = {"initial.total_density": 1.1, "run.cells": 100}
    result = solver.simulate(edited(preset, 1, car_speed=0).updated(uniform))
    assert np.ptp(result.car.density[2]) < 1e-12 and np.abs(result.car.speed[2, 15:30]).max() < 1e-12
    assert result.summary["car"]["added"] == result.summary["car"]["removed"] == 0
    assert result.car.speed[6, :15].min() < 0.7 * result.car.speed[0, 0]


def test_a_total_is_split_by_the_share_and_edits_follow_in_order_of_time():
    edits = [
        {"time": 2, "start": 0, "end": 100, "total_density": 0.5},
        {"time": 1, "start": 0, "end": 200, "total_density": 0},
    ]
    result = solver.simulate(solver.load("first-shock", {**SHORT, "edit": edits}))
    assert not result.car.density[2:4].any()
    assert (result.motorcycle.density[4, :20], result.car.density[4, :20]) == (pytest.approx(0.1), pytest.approx(0.4))


def test_a_class_that_first_comes_by_an_edit_leaves_the_past_alone():
    case = solver.load("shock-forming", {**SHORT, "vehicle.bus.max_speed": 25})
    plain = solver.simulate(case)
    result = solver.simulate(case.updated({"edit": [{"time": 3, "start": 0, "end": 20, "bus_density": 0.02}]}))
    assert np.array_equal(result.cells[:6], plain.cells[:6])
    assert result.summary["bus"]["vehicles_end"] == pytest.approx(0.4) and result.summary["bus"]["mean_speed_m_s"] > 14


def test_what_does_not_fit_is_refused_or_said():
    with pytest.raises(solver.ScenarioError, match=r"edit\.0: the edit overfills the road from 30 m to 60 m"):
        solver.simulate(edited("shock-forming", car_density=2))
    result = solver.simulate(edited("shock-forming", car_density=1.59))
    assert result.occupancy.max() <= 0.85 + 1e-12 and "are left out" in result.warnings[0]
    assert "before 1 of its edits" in solver.simulate(edited("shock-forming", 9, car_density=0)).warnings[0]
    with pytest.raises(solver.ScenarioError, match="needs a density or a speed"):
        edited("shock-forming")
    with pytest.raises(solver.ScenarioError, match="share is 0"):
        solver.simulate(edited("first-shock", motorcycle_density=0.1).updated({"motorcycle_share": 0}))


@every_model
@pytest.mark.usefixtures("in_own_folder")
@pytest.mark.slow
def test_saving_watching_snapshots_and_continuing_all_replay_it(preset):
    case = edited(preset, 3.3, car_density=[[30, 0.1], [60, 0.25]], car_speed=1)
    solver.save(case, "edited.toml")
    result = solver.simulate(solver.load("edited.toml"))
    simulation = solver.Simulation(case, watch_every=0.1, slice_seconds=0)
    parts, snapshots = zip(*((batch, simulation.snapshot()) for batch in simulation), strict=True)
    watched = joined(parts)
    assert 3.3 in watched.time and np.array_equal(watched.take(watched.recorded).cells, result.cells)
    for snapshot in snapshots[:-1:7]:
        assert np.array_equal(joined(list(solver.Simulation.resume(snapshot))).cells[-1], result.cells[-1])
    for frame in (4, 8):
        later = continued_from(result.take([frame])).updated({"run.duration": 6 - frame / 2})
        np.testing.assert_allclose(solver.simulate(later).cells[-1], result.cells[-1], atol=1e-9)
