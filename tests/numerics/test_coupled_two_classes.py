"""Both coupled schemes against the exact solution of two classes together."""

import pytest
from cases import jump, order, scenario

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
def test_two_classes_converge_to_the_exact_solution(scheme, problem):
    changes, left, right = PROBLEMS[problem]
    found = errors({**changes, "run.scheme": scheme}, left, right, (200, 400, 800))
    print(f"{scheme}, {problem}: {found[-1]:.2g} vehicles, order {order(found):.2f}")
    assert order(found) > 0.5


@pytest.mark.xfail(strict=True, reason="the flux is unstable near capacity; see the known limits in validation.md")
@pytest.mark.parametrize("scheme", ["muscl", "upwind"])
def test_a_queue_leaves_rightly_when_one_class_jams_at_a_third_of_the_other(scheme):
    coarse, fine = errors({"car.max_occupancy": 0.29, "run.scheme": scheme}, (2.4, 0.18), (0, 0), (200, 800))
    assert fine < coarse / 2
