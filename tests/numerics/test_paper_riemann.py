"""The exact Riemann solution of the paper model, and both schemes' convergence to it."""

import numpy as np
import pytest
from cases import NO_RELAXATION, jump, order, riemann_error, run

from solver.models.paper import riemann
from solver.models.paper.equations import Law

PSI, GAMMA = 6.4 / 12, 2.12
CARS = Law(13.8, 0.74, 0.0, GAMMA, PSI)


def pressure(density):
    return (PSI * density) ** GAMMA


# The shock moves at 2 m/s, so it ends on a face of every grid: its error depends on its place within a cell.
DROP = pressure(5.0) - pressure(2.0)
# Name: left and right (density, speed), and the least order that such a wave allows a first-order scheme.
PROBLEMS = {
    "shock": ((2.0, 2 + 5 * DROP / 3), (5.0, 2 + 2 * DROP / 3), 0.85),
    "transonic rarefaction": ((4.0, 0.5), (1.0, 0.5 + pressure(4.0) - pressure(1.0)), 0.6),
    "contact": ((0.3, 5.0), (1.2, 5.0), 0.45),
    "vacuum ahead": ((3.0, 1.0), (0.0, 0.0), 0.6),
    "vacuum between": ((3.0, 1.0), (0.5, 8.0), 0.45),
}


def random_problem(seed):
    rng = np.random.default_rng(seed)
    law = CARS._replace(exponent=rng.uniform(0.5, 4))
    left, right = ((rng.uniform(0.1, 4) * (rng.random() > 0.15), rng.uniform(0, 8)) for _ in range(2))
    return law, left, right


@pytest.mark.parametrize("seed", range(40))
def test_exact_solution_is_the_admissible_weak_solution(seed):
    law, left, right = random_problem(seed)
    ray = np.linspace(-150, 50, 400_001)
    density, speed = riemann.solve(law, left, right, ray)
    p = (PSI * density) ** law.exponent
    assert (density[0], density[-1]) == pytest.approx((left[0], right[0]))
    # A self-similar weak solution keeps f − ξU + ∫U dξ constant. Across a jump, that is Rankine-Hugoniot.
    for u in (density, density * (speed + p)):
        balance = u * (speed - ray) + np.cumsum(u) * 5e-4
        assert np.ptp(balance) <= 2e-3 * u.max()
    behind = (density > 1e-9) & ((ray < right[1]) | (right[0] == 0))
    np.testing.assert_allclose((speed + p)[behind], left[1] + (PSI * left[0]) ** law.exponent, rtol=1e-10)
    assert np.all(np.diff(speed[behind]) < 1e-3)  # no expansion shock
    cells = [riemann.Cell(rho, v + (q := np.float64(PSI * rho) ** law.exponent), q) for rho, v in (left, right)]
    assert riemann.flux_at_origin(law, *cells) == pytest.approx((density * speed)[300_000], abs=1e-9)
    moving = ray[1:][np.abs(np.diff(density)) > 1e-12]
    assert np.abs(moving).max(initial=0) <= riemann.fastest_wave(law, *cells) + 1e-3


@pytest.mark.parametrize("scheme", ["roe", "godunov"])
@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.slow
def test_scheme_converges_to_the_exact_solution(scheme, problem):
    left, right, least_order = PROBLEMS[problem]
    changes = {
        **NO_RELAXATION,
        "motorcycle_share": 0,
        "road.ends": "open",
        "initial.total_density": jump(100, left[0], right[0]),
        "initial.car_speed": jump(100, left[1], right[1]),
        "run.scheme": scheme,
        "run.duration": 6,
        "run.record_every": 6,
    }
    results = [run("paper", {**changes, "run.cells": cells}) for cells in (100, 200, 400, 800)]
    errors = [riemann_error(r, "car", lambda ray: riemann.solve(CARS, left, right, ray)[0], 100) for r in results]
    print(f"{scheme}, {problem}: error {errors[-1]:.1e}, order {order(errors):.2f}")
    assert order(errors) > least_order
    assert errors[-1] < 0.005 * max(left[0], right[0])
