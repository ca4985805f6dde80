"""The grid check says no to the paper's growing jams, and yes to the same drawing in the coupled model."""

import re

import numpy as np
import pytest

import solver
from solver.analysis import grid_check
from solver.analysis.grid_check import check_grid

pytestmark = pytest.mark.filterwarnings("error")


def figures(check):
    print(check.sentence)
    return [float(number) for number in re.findall(r"([\d.]+) %", check.sentence)]


@pytest.mark.slow
def test_the_papers_congested_case_does_not_converge():
    scenario = solver.load("paper-congested-20")
    check = check_grid(scenario)
    assert not check.converges
    assert check.sentence.startswith("Does not converge: car density") and "unstable" in check.sentence
    assert figures(check) == [27, 48]
    assert [(len(run.x), run.scenario.run.time_step) for run in check.runs] == [(40, 0.05), (80, 0.025), (160, 0.0125)]
    start = solver.simulate(scenario.updated({"run.duration": 5}))
    np.testing.assert_allclose(check.runs[0].cells[:6], start.cells, atol=1e-10)


@pytest.mark.parametrize("step", [0.05, "auto"])
@pytest.mark.slow
def test_the_same_drawing_converges_in_the_coupled_model(step):
    check = check_grid(solver.load("paper-congested-20", {"model": "coupled", "run.time_step": step}))
    first, second = figures(check)
    assert check.converges and check.sentence.startswith("Converges")
    assert 1 < second < 0.75 * first


def test_changes_that_shrink_slowly_are_not_called_converged():
    check = check_grid(solver.load("paper-congested-20", {"run.duration": 5}))
    first, second = figures(check)
    assert not check.converges and check.sentence.startswith("Has not converged")
    assert second < first


def test_a_grid_too_coarse_for_its_drawing_asks_for_more_cells():
    check = check_grid(solver.load("paper-congested-20", {"model": "coupled", "run.cells": 4, "run.time_step": "auto"}))
    assert not check.converges and check.sentence.endswith("try more cells.")


@pytest.mark.slow
def test_a_contact_at_first_order_is_slow_but_converges():
    drawing = {"initial.total_density": [[50, 0.2], [50, 0.6]], "initial.car_speed": 5, "motorcycle_share": 0}
    frozen = {"motorcycle.relaxation_time": "inf", "car.relaxation_time": "inf", "road.ends": "open"}
    check = check_grid(solver.load("paper-free-20", {**drawing, **frozen, "run.duration": 20}))
    assert check.converges
    assert figures(check)[1] > 0.65 * figures(check)[0] > 1


@pytest.mark.parametrize("model", ["paper", "coupled"])
@pytest.mark.parametrize("density", [0, 0.3])
def test_uniform_traffic_agrees_to_rounding(model, density):
    check = check_grid(
        solver.load("paper-free-20", {"model": model, "initial.total_density": density, "run.duration": 2})
    )
    assert check.converges and "rounding" in check.sentence


def test_frames_are_thinned_alike_and_keep_both_ends(monkeypatch):
    monkeypatch.setattr(grid_check, "_MEMORY", 100_000)
    runs = check_grid(solver.load("paper-free-20", {"run.duration": 5.05, "run.record_every": 0.1})).runs
    assert 50_000 < sum(run.cells.nbytes for run in runs) <= 100_000
    assert runs[0].time.tolist() == runs[1].time.tolist() == runs[2].time.tolist()
    assert runs[0].time[[0, -1]].tolist() == [0, 5.05]


def test_a_run_that_records_only_its_end_is_judged_on_more():
    runs = check_grid(solver.load("paper-free-20", {"run.duration": 2, "run.record_every": 100})).runs
    assert runs[2].time == pytest.approx(np.linspace(0, 2, 11))


def test_progress_rises_to_one_and_can_cancel():
    def cancel(fraction):
        if fraction > 0.1:
            raise InterruptedError

    scenario, seen = solver.load("paper-free-20", {"run.duration": 2}), []
    check_grid(scenario, report=seen.append)
    assert seen == sorted(seen) and (seen[0], seen[-1]) == (0, 1)
    with pytest.raises(InterruptedError):
        check_grid(scenario, report=cancel)


def test_too_many_cells_are_refused_at_once():
    with pytest.raises(solver.ScenarioError, match="at most 250,000 cells"):
        check_grid(solver.load("paper-free-20", {"run.cells": 300_000, "run.duration": 1}))
