"""Both coupled schemes against the exact solution of two classes together."""

import numpy as np
import pytest
from cases import always_red, jump, order, run, scenario, staircase

import solver
from solver.analysis.riemann import riemann_problem

STREET = {"motorcycle.max_occupancy": 0.48, "car.max_occupancy": 0.29}
# Name: parameters, and the densities of motorcycles and of cars on the left and on the right.
PROBLEMS = {
    "green light": ({}, (0.33, 1.33), (0, 0)),
    "green light in a street": (STREET, (1.8, 0.27), (0, 0)),
    "two shocks": ({}, (3.1, 0.2), (8.3, 0.05)),
    "cars jam later": ({"motorcycle.max_occupancy": 0.6, "car.max_occupancy": 0.9}, (2, 0.1), (0.5, 0.8)),
}


def errors(changes, left, right, grids):
    drawing = {
        "initial.motorcycle_density": jump(100, left[0], right[0]),
        "initial.car_density": jump(100, left[1], right[1]),
    }
    case = scenario("coupled", {**changes, **drawing, "road.ends": "open", "run.duration": 6, "run.record_every": 6})
    exact = riemann_problem(case)
    return [sum(exact.errors(solver.simulate(case.updated({"run.cells": cells})), -1).values()) for cells in grids]


@pytest.mark.parametrize("scheme", ["muscl", "upwind"])
@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.slow
def test_two_classes_converge_to_the_exact_solution(scheme, problem):
    changes, left, right = PROBLEMS[problem]
    found = errors({**changes, "run.scheme": scheme}, left, right, (200, 400, 800))
    print(f"{scheme}, {problem}: {found[-1]:.2g} vehicles, order {order(found):.2f}")
    assert order(found) > 0.5


@pytest.mark.parametrize("scheme", ["muscl", "upwind"])
@pytest.mark.slow
def test_a_queue_leaves_rightly_when_one_class_jams_at_a_third_of_the_other(scheme):
    coarse, fine = errors({"car.max_occupancy": 0.29, "run.scheme": scheme}, (2.4, 0.18), (0, 0), (200, 800))
    assert fine < coarse / 2


def mixed_traffic(jams, occupancy, part, changes):
    """`part` of the occupancy is motorcycles; `jams` are the maximum occupancies of both classes."""
    return {
        "motorcycle.max_occupancy": jams[0],
        "car.max_occupancy": jams[1],
        "initial.motorcycle_density": staircase(200, np.atleast_1d(part * occupancy * 12 / 0.96)),
        "initial.car_density": staircase(200, np.atleast_1d((1 - part) * occupancy * 12 / 6.4)),
        **changes,
    }


@pytest.mark.parametrize("scheme", ["muscl", "upwind"])
@pytest.mark.parametrize(
    ("jams", "occupancy", "part"),
    [((0.48, 0.29), 0.18, 0.6), ((0.85, 0.43), 0.295, 0.6), ((0.85, 0.29), 0.27, 0.9), ((0.3, 0.9), 0.27, 0.3)],
)
@pytest.mark.slow
def test_ripples_do_not_grow_near_capacity(scheme, jams, occupancy, part):
    rough = occupancy * (1 + 1e-6 * np.random.default_rng(0).standard_normal(40))
    result = run("coupled", mixed_traffic(jams, rough, part, {"run.scheme": scheme, "run.duration": 100}))
    assert np.ptp(result.occupancy[-1]) < np.ptp(result.occupancy[0])


@pytest.mark.parametrize("scheme", ["muscl", "upwind"])
@pytest.mark.parametrize(
    ("jams", "occupancy", "part"),
    [((0.92, 0.62), 0.39, 0.65), ((0.49, 0.67), 0.19, 0.61), ((0.92, 0.26), 0.07, 0.61), ((0.78, 0.31), 0.13, 0.68)],
)
@pytest.mark.slow
def test_a_queue_keeps_both_its_fronts_and_fills_up_to_the_line(scheme, jams, occupancy, part):
    road = {"road.ends": "open", "signal": always_red(200), "run.scheme": scheme, "run.duration": 8}
    case = scenario("coupled", mixed_traffic(jams, occupancy, part, road))
    results = [solver.simulate(case.updated({"run.cells": cells})) for cells in (200, 800)]
    coarse, fine = (sum(riemann_problem(case).errors(result, -1).values()) for result in results)
    assert fine < coarse / 2
    assert results[0].occupancy[-1, -1] == pytest.approx(max(jams), rel=1e-3)
