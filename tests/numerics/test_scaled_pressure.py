"""With p = V·(ψρ/A)^γ, the paper's model and scheme give sharp, bounded shocks."""

import numpy as np
import pytest
from cases import NO_RELAXATION, every_step, jump, order, random_scaled

import solver
from solver.analysis import stability
from solver.analysis.grid_check import check_grid
from solver.analysis.riemann import riemann_problem
from solver.analysis.shocks import find_shocks


@pytest.mark.parametrize("seed", range(150))
def test_no_class_passes_its_jam_density_or_its_maximum_speed(seed):
    case = random_scaled(seed)
    frames, summary = every_step(case)
    assert not any("overfills" in warning for warning in summary["warnings"])
    for name in case.classes:
        own, (density, speed), figures = case.vehicle(name), frames.of(name), summary[name]
        felt = density * case.mean_area() / (case.road.width * case.share(name))
        assert 0 <= felt.min() <= felt.max() <= own.max_occupancy * (1 + 1e-8)
        assert -1e-8 <= speed.min() <= speed.max() <= own.max_speed * (1 + 1e-8)
        came = figures["vehicles_start"] + figures["entered"] + figures.get("added", 0)
        assert figures["vehicles_end"] + figures["exited"] + figures.get("removed", 0) == pytest.approx(came, rel=1e-11)


@pytest.mark.parametrize(
    ("hump", "peaks"),
    [((0.6, 0.7, 25), (0.852, 0.851)), ((0.5, 0.5, 30), (0.805, 0.812)), ((0.15, 0.75, 25), (0.698, 0.751))],
)
@pytest.mark.slow
def test_the_peaks_of_an_independent_implementation(hump, peaks):
    start = {"initial.total_density": "{} + {}*exp(-((x - 70)/{})^2)".format(*hump), "run.duration": 10}
    for cells, peak in zip((200, 400), peaks, strict=True):
        case = solver.load("first-shock", {**start, "run.cells": cells, "run.time_step": 5 / cells})
        assert solver.simulate(case).car.density[-1].max() == pytest.approx(peak, abs=5e-4)


def test_the_opening_hump_is_smooth_and_a_shock_in_both_classes_within_five_seconds():
    result = solver.simulate(solver.load("first-shock", {"run.duration": 5}))
    assert {shock.classes for shock in find_shocks(result)} == {("car",), ("motorcycle",)} and not result.warnings
    for name in result.scenario.classes:
        first, last = np.diff(result.of(name).density[[0, -1]]).max(axis=1)
        assert last > 8 * first


@pytest.mark.parametrize("scheme", ["roe", "godunov"])
@pytest.mark.parametrize("sides", [(0.5, 1.3), (1.3, 0.5)])
@pytest.mark.slow
def test_both_schemes_converge_to_the_exact_solution(scheme, sides):
    changes = {**NO_RELAXATION, "road.ends": "open", "run.duration": 4, "initial.total_density": jump(100, *sides)}
    case = solver.load("first-shock", {**changes, "run.scheme": scheme})
    results = [solver.simulate(case.updated({"run.cells": cells})) for cells in (100, 200, 400)]
    for name in case.classes:
        measured = order([riemann_problem(case).errors(result, -1)[name] for result in results])
        print(f"{scheme}, {sides}, {name}: order {measured:.2f}")
        assert measured > 0.44  # contacts: ½


def test_cars_are_stable_above_about_half_their_jam_density():
    case = solver.load("first-shock")
    jam, threshold = case.equations.highest_density("total"), 2.12 ** (-1 / 1.12)
    assert [stability.verdict(case, "car", jam * threshold * factor).stable for factor in (0.99, 1.01)] == [False, True]


@pytest.mark.slow
def test_the_opening_scene_converges():
    assert check_grid(solver.load("first-shock", {"run.cells": 100, "run.duration": 10})).converges


def test_it_belongs_to_the_paper_model_and_is_not_its_default():
    assert solver.load("paper-congested-20").pressure == "published"
    with pytest.raises(solver.ScenarioError, match='pressure: needs model = "paper"'):
        solver.load("first-shock", {"model": "coupled"})
