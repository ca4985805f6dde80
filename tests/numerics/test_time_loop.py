"""Frames, watching and stopping, in both models."""

import numpy as np
import pytest
from cases import random_coupled, random_paper, run, scenario

import solver
from solver.results import joined
from solver.simulation import first_frame


@pytest.mark.parametrize("make", [random_paper, random_coupled])
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.slow
def test_watching_changes_no_bit(make, seed):
    case = make(seed).updated({"detector": [{"position": 50}], "run.record_every": 2.0})
    plain, simulation = solver.simulate(case), solver.Simulation(case, watch_every=0.03, slice_seconds=0.001)
    batches = []
    for batch in simulation:
        batches.append(batch)
        simulation.measures()
    watched = joined(batches)
    recorded = watched.take(watched.recorded)
    assert len(watched) > len(plain)
    assert np.all(np.diff(watched.time) > 0)
    for name in ("time", "cells", "gauges"):
        np.testing.assert_array_equal(getattr(recorded, name), getattr(plain, name))
    assert simulation.summary() == plain.summary
    np.testing.assert_array_equal(first_frame(case).cells[0], plain.cells[0])


@pytest.mark.parametrize("model", ["paper", "coupled"])
@pytest.mark.parametrize("step", ["auto", 0.07])
@pytest.mark.parametrize(
    ("every", "duration", "times"),
    [
        (0.1, 0.7, [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]),
        (0.3, 1.0, [0, 0.3, 0.6, 0.9, 1.0]),
        (0.7, 2.1, [0, 0.7, 1.4, 2.1]),
        (5.0, 1.0, [0, 1.0]),
    ],
)
def test_frames_fall_exactly_on_multiples_and_on_the_end(model, step, every, duration, times):
    result = run(model, {"run.time_step": step, "run.record_every": every, "run.duration": duration})
    assert result.time.tolist() == times
    assert result.warnings == []


def test_frames_go_on_past_the_first_plan():
    result = run("paper", {"run.record_every": 0.01, "run.duration": 5.3, "run.cells": 4})
    assert result.time.tolist() == [count / 100 for count in range(531)]


def test_a_fixed_step_leaves_no_slivers():
    assert solver.simulate(scenario("paper", {"run.time_step": 0.05, "run.duration": 7})).summary["steps"] == 140
