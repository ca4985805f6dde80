"""Recording, snapshots and continuing from a frame leave a run as it would have been."""

import pickle

import numpy as np
import pytest
from cases import random_coupled, random_paper

import solver
from solver.analysis.grid_check import check_grid
from solver.analysis.restart import continued_from
from solver.results import joined
from solver.stepping.timetable import PLAN_LENGTH, Timetable

BUSY_STREET = {"inflow.total": 3, "run.cells": 40}


def test_the_papers_peak_does_not_depend_on_recording():
    case = solver.load("paper-congested-20", {"run.time_step": "auto", "run.duration": 20})
    often, *others = (solver.simulate(case.updated({"run.record_every": every})) for every in (0.05, 1, 60))
    for other in others:
        assert np.array_equal(often.cells[-1], other.cells[-1])
        assert (often.summary["car"], often.summary["steps"]) == (other.summary["car"], other.summary["steps"])


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("draw", [random_paper, random_coupled])
@pytest.mark.slow
def test_no_result_depends_on_recording(draw, seed):
    case = draw(seed).updated({"run.time_step": "auto"})
    first, second = (solver.simulate(case.updated({"run.record_every": every})) for every in (0.13, 7))
    assert np.array_equal(first.cells[-1], second.cells[-1]) and np.array_equal(first.gauges[-1], second.gauges[-1])
    assert first.summary | {"scenario": 0} == second.summary | {"scenario": 0}


def test_a_frame_inside_a_step_is_that_of_a_run_which_ends_there():
    case = solver.load("signalised-street", {**BUSY_STREET, "run.duration": 3, "run.record_every": 0.7})
    assert np.array_equal(
        solver.simulate(case).cells[2], solver.simulate(case.updated({"run.duration": 1.4})).cells[-1]
    )


@pytest.mark.slow
def test_the_grid_verdict_does_not_depend_on_recording():
    case = solver.load("paper-congested-20", {"run.time_step": "auto"})
    assert len({check_grid(case.updated({"run.record_every": every})).converges for every in (0.25, 1, 60)}) == 1


def test_frames_closer_than_a_fixed_step_are_warned_of():
    (warning,) = solver.simulate(solver.load("paper-free-20", {"run.record_every": 0.01, "run.duration": 1})).warnings
    assert "shortens the time step of 0.05 s" in warning


@pytest.mark.usefixtures("in_own_folder")
@pytest.mark.slow
def test_a_continued_run_keeps_those_who_wait_and_equals_an_unbroken_one():
    case = solver.load("signalised-street", {**BUSY_STREET, "run.duration": 260})
    unbroken = solver.simulate(case)
    waiting = sum(unbroken.waiting(name)[200] for name in case.classes)
    later = continued_from(unbroken.take([200])).updated({"run.duration": 60})
    assert waiting > 250 and later.inflow.car_waiting + later.inflow.motorcycle_waiting == waiting
    solver.save(later, "later.toml")
    continued = solver.simulate(solver.load("later.toml"))
    np.testing.assert_allclose(continued.cells, unbroken.cells[200:], atol=1e-9)
    for name in case.classes:
        assert continued.summary[name]["waiting"] == pytest.approx(unbroken.summary[name]["waiting"], rel=1e-10)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("draw", [random_paper, random_coupled])
@pytest.mark.slow
def test_a_snapshot_resumes_exactly_and_more_than_once(draw, seed):
    case = draw(seed).updated({"detector": [{"position": 50}]})
    simulation, parts, snapshots = solver.Simulation(case, slice_seconds=0), [], []
    for batch in simulation:
        parts.append(batch)
        snapshots.append(simulation.snapshot())
    whole, cut = joined(parts), len(parts) // 2
    for snapshot in (snapshots[cut], snapshots[cut], pickle.loads(pickle.dumps(snapshots[cut]))):
        resumed = solver.Simulation.resume(snapshot)
        again = joined([*parts[: cut + 1], *resumed])
        assert np.array_equal(again.cells, whole.cells) and np.array_equal(again.gauges, whole.gauges)
        assert resumed.summary() == simulation.summary()


def test_planning_reads_a_long_inflow_once(monkeypatch):
    rows = [[0.1 * row, row % 2] for row in range(10 * PLAN_LENGTH)]
    timetable = Timetable(solver.load("signalised-street", {"inflow.total": rows, "run.duration": 600}))
    monkeypatch.delattr("solver.inputs.profiles.knots")  # which walks through every row
    plan = timetable.plan(100.0, 100.0, 600.0)
    assert PLAN_LENGTH <= len(plan.stops) < len(rows) - 1000 and plan.demand[:2, 0, :, 0].sum(axis=1) == pytest.approx(
        [1, 0]
    )
