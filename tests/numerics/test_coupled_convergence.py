"""The coupled schemes under refinement and under tiny disturbances."""

from itertools import pairwise

import numpy as np
import pytest
from cases import (
    CARS_ON_OPEN_ROAD,
    JAM,
    NO_RELAXATION,
    TOP_SPEED,
    every_step,
    jump,
    order,
    riemann_error,
    run,
    scenario,
    smooth_ring,
)

from solver.models.paper import riemann
from solver.models.paper.equations import Law

CARS = Law(13.8, 13.8, 0.0, 1.0, 13.8 / JAM)  # alone, cars have the paper's pressure with an exponent of 1
SMOOTH_STARTS = {
    "equilibrium": ({}, False),
    "slow, relaxing": ({}, True),
    "slow, never relaxing": (NO_RELAXATION, True),
}
# Name: left and right (density, speed). Each has a jump in w.
PROBLEMS = {
    "shock and contact": ((0.3, 10.0), (0.6, 2.0)),
    "fan and contact": ((0.8, 1.0), (0.3, 8.0)),
    "contact": ((1.0, 3.0), (0.2, 3.0)),
    "thin standing traffic": ((0.3, 10.0), (0.3, 0.0)),
    "vacuum": ((0.3, 1.0), (0.3, 8.0)),
}


@pytest.mark.parametrize("start", SMOOTH_STARTS)
@pytest.mark.slow
def test_muscl_is_second_order_on_smooth_mixed_traffic(start):
    changes, slow = SMOOTH_STARTS[start]
    finals = []
    for cells in (100, 200, 400, 800):
        initial = {
            "motorcycle_density": smooth_ring(200, cells, 0.6, 0.2, 1),
            "car_density": smooth_ring(200, cells, 0.4, 0.1),
        }
        if slow:
            initial["motorcycle_speed"] = smooth_ring(200, cells, 4, 1, 2)
            initial["car_speed"] = smooth_ring(200, cells, 5, 1, 4)
        grid = {"run.cells": cells, "run.duration": 3, "run.record_every": 3}
        result = run("coupled", {**changes, **grid, **{f"initial.{key}": value for key, value in initial.items()}})
        assert result.warnings == []
        finals.append(result.cells[-1, :4])
    errors = [np.abs(a - (b[:, ::2] + b[:, 1::2]) / 2).mean(axis=1) for a, b in pairwise(finals)]
    print(f"{start}: orders of both densities and speeds {order(errors).round(2)}")
    assert order(errors).min() >= 1.9


@pytest.mark.parametrize(("scheme", "least_order"), [("muscl", 1.9), ("upwind", 0.9)])
def test_a_smooth_wave_follows_its_characteristics(scheme, least_order):
    errors = []
    for cells in (100, 200, 400):
        grid = {"run.cells": cells, "run.duration": 4, "run.record_every": 4, "run.scheme": scheme}
        wave = smooth_ring(200, cells, 0.5, 0.2)
        result = run("coupled", {**grid, "motorcycle_share": 0, "initial.total_density": wave})
        x, exact = (np.arange(16 * cells) + 0.5) * 200 / (16 * cells), 0.5
        for _ in range(60):
            exact = 0.5 + 0.2 * np.sin(np.pi / 100 * (x - 4 * TOP_SPEED * (1 - 2 * exact / JAM)))
        errors.append(np.abs(result.car.density[-1] - exact.reshape(cells, 16).mean(axis=1)).mean())
    print(f"{scheme}, smooth wave: error {errors[-1]:.1e}, order {order(errors):.2f}")
    assert order(errors) >= least_order


def test_relaxation_is_exact_at_any_step():
    changes = {"motorcycle_share": 0, "initial.total_density": 0.3, "initial.car_speed": 1, "car.relaxation_time": 0.2}
    result = run("coupled", {**changes, "run.duration": 2, "run.record_every": 0.5})
    settled = TOP_SPEED * (1 - 0.3 / JAM)
    np.testing.assert_allclose(result.car.speed[:, 0], settled + (1 - settled) * np.exp(-result.time / 0.2), rtol=1e-12)


def test_exact_solution_keeps_w_across_the_shock_and_v_across_the_contact():
    stiffness = TOP_SPEED / JAM
    middle = 0.3 + (10 - 2) / stiffness
    shock = (middle * 2 - 0.3 * 10) / (middle - 0.3)
    rays = np.array([shock - 1e-9, shock + 1e-9, 2 - 1e-9, 2 + 1e-9])
    solution = riemann.solve(CARS, (0.3, 10), (0.6, 2), rays)
    np.testing.assert_allclose(solution, [[0.3, middle, middle, 0.6], [10, 2, 2, 2]])


# A contact smears like Δx^(2/3) at second order, and like Δx^(1/2) at first.
@pytest.mark.parametrize(("scheme", "least_order"), [("muscl", 0.5), ("upwind", 0.4)])
@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.slow
def test_riemann_problems_with_a_jump_in_w_converge(scheme, least_order, problem):
    left, right = PROBLEMS[problem]
    drawing = {"initial.total_density": jump(100, left[0], right[0]), "initial.car_speed": jump(100, left[1], right[1])}
    changes = {**CARS_ON_OPEN_ROAD, **NO_RELAXATION, **drawing, "run.duration": 6, "run.record_every": 6}
    results = [run("coupled", {**changes, "run.scheme": scheme, "run.cells": cells}) for cells in (200, 400, 800)]
    errors = [riemann_error(r, "car", lambda ray: riemann.solve(CARS, left, right, ray)[0], 100) for r in results]
    print(f"{scheme}, {problem}: error {errors[-1]:.1e}, order {order(errors):.2f}")
    assert order(errors) > least_order


@pytest.mark.parametrize("scheme", ["muscl", "upwind"])
@pytest.mark.parametrize("position", [100, 101.5])
def test_a_standing_shock_stands_still(scheme, position):
    changes = {"initial.total_density": jump(position, 0.3, JAM - 0.3), "run.scheme": scheme, "run.duration": 20}
    frames, _ = every_step(scenario("coupled", {**CARS_ON_OPEN_ROAD, **changes}))
    assert np.ptp(frames.car.density[-20:], axis=0).max() < 1e-12
