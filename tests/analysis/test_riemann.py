"""The exact solution of a scenario: against closed forms, the conservation law and fine runs."""

import numpy as np
import pytest

import solver
from solver.analysis.riemann import riemann_problem, why_not
from solver.inputs.vehicles import BASE_CLASSES
from solver.simulation import first_frame

pytestmark = pytest.mark.filterwarnings("error")

TOP_SPEED, JAM = 13.8, 1.3875
AREA, TOP, STOP = np.array([[0.96, 6.4], [11, 13.8], [0.85, 0.74]])
OPEN = {"model": "coupled", "road.ends": "open", "run.duration": 6, "run.record_every": 6}
CARS = {**OPEN, "motorcycle_share": 0}
FROZEN = {"motorcycle.relaxation_time": "inf", "car.relaxation_time": "inf"}
X = np.linspace(0.05, 199.95, 1000)


def jump(left, right, position=100):
    return [[position, left], [position, right]]


def scenario(changes):
    return solver.Scenario().updated(changes)


def mixed(left, right):
    return {**OPEN, **{f"initial.{name}_density": jump(left[i], right[i]) for i, name in enumerate(BASE_CLASSES)}}


def test_cars_at_equilibrium_give_greenshields_shock_and_fan_even_while_they_relax():
    problem = riemann_problem(scenario({**CARS, "initial.total_density": jump(0.2, 0.9)}))
    assert (problem.classes, problem.valid_until) == (("car",), 6)
    density, speed = problem.at(5, X)["car"]
    assert density == pytest.approx(np.where(X < 100 + 5 * TOP_SPEED * (1 - 1.1 / JAM), 0.2, 0.9))
    assert speed == pytest.approx(TOP_SPEED * (1 - density / JAM))
    density, speed = riemann_problem(scenario({**CARS, "initial.total_density": jump(JAM, 0)})).at(5, X)["car"]
    assert density == pytest.approx(np.clip(JAM / 2 * (1 - (X - 100) / (5 * TOP_SPEED)), 0, JAM), abs=1e-9)
    assert speed == pytest.approx(TOP_SPEED * (1 - density / JAM))


@pytest.mark.parametrize(("left", "right"), [(0.2, 0.9), (1.1, 0.6), (0, 0.4)])
def test_on_a_ring_it_holds_until_the_fan_and_the_shock_meet(left, right):
    ring = {"road.ends": "ring", "run.duration": 60, "initial.total_density": jump(left, right, 80)}
    problem = riemann_problem(scenario({**CARS, **ring}))
    assert problem.valid_until == pytest.approx(80 / (TOP_SPEED * abs(left - right) / JAM))
    x = (np.arange(100_000) + 0.5) / 500
    assert problem.at(problem.valid_until, x)["car"][0].mean() == pytest.approx(0.4 * left + 0.6 * right, abs=1e-5)
    assert problem.at(problem.valid_until + 1e-6, X) == {}


def test_a_weak_wave_is_followed_for_many_laps():
    ring = {"road.ends": "ring", "run.duration": 900, "initial.total_density": jump(0.1, 0.11)}
    density, _ = riemann_problem(scenario({**CARS, **ring})).at(500, X)["car"]
    assert X[np.diff(density).argmax()] == pytest.approx((100 + 500 * TOP_SPEED * (1 - 0.21 / JAM)) % 200, abs=0.2)


def test_a_paper_class_is_solved_when_its_own_relaxation_is_off():
    changes = {"car.relaxation_time": "inf", "road.ends": "open", "initial.total_density": jump(0.3, 0.6)}
    problem, psi = riemann_problem(scenario(changes)), 5.312 / 12
    assert problem.classes == ("car",)
    before, after = (TOP_SPEED * (1 - psi * total / 0.74) for total in (0.3, 0.6))
    middle = 0.8 * (before - after + (psi * 0.3) ** 2.12) ** (1 / 2.12) / psi
    shock = (middle * after - 0.24 * before) / (middle - 0.24)
    x = 100 + 4 * np.array([shock - 1e-6, shock + 1e-6, after - 1e-6, after + 1e-6])
    np.testing.assert_allclose(problem.at(4, x)["car"], [[0.24, middle, middle, 0.48], [before, after, after, after]])


def test_a_paper_fan_into_an_empty_road():
    drawing = {"initial.total_density": jump(3, 0), "initial.car_speed": 1}
    density, _ = riemann_problem(scenario({**CARS, **FROZEN, **drawing, "model": "paper"})).at(6, X)["car"]
    pressure = np.clip((1 + 1.6**2.12 - (X - 100) / 6) / 3.12, 0, 1.6**2.12)
    assert density == pytest.approx(pressure ** (1 / 2.12) * 12 / 6.4, abs=1e-4)


def test_the_two_shocks_of_a_mixed_queue_at_a_red_light():
    problem = riemann_problem(solver.load("red-light-filtering"))
    assert (problem.classes, problem.valid_until) == (BASE_CLASSES, 40)
    found = problem.at(40, 150 + 40 * np.array([-1.574, -1.572, -0.591, -0.589, -1e-6, 1e-6]))
    assert found["motorcycle"][0] == pytest.approx([0.15, 0.570, 0.570, 1.945, 1.945, 0], abs=5e-4)
    assert found["car"][0] == pytest.approx([0.15, 1.302, 1.302, 1.302, 1.302, 0], abs=5e-4)


def test_it_ends_when_a_green_light_turns_red():
    assert riemann_problem(solver.load("green-light", {"run.duration": 45})).valid_until == 30


def random_state(rng):
    part = rng.choice([0, 1, 1e-4, *rng.random(4)])
    return 12 * rng.choice([0, 0.05 * rng.random(), *rng.uniform(0, 0.55, 6)]) * np.array([part, 1 - part]) / AREA


@pytest.mark.parametrize("seed", range(60))
def test_two_classes_give_a_weak_solution_whose_shocks_compress(seed):
    rng = np.random.default_rng(seed)
    left, right = random_state(rng), random_state(rng)
    problem, ray = riemann_problem(scenario(mixed(left, right))), np.linspace(-15, 15, 150_001)
    if not (left + right).any():
        assert problem is None
        return
    found = problem.at(1, 100 + ray)
    occupancy = sum(AREA[BASE_CLASSES.index(name)] * density / 12 for name, (density, _) in found.items())
    assert np.diff(occupancy).min() > -1e-4
    for name, (density, speed) in found.items():
        kind = BASE_CLASSES.index(name)
        assert density[[0, -1]] == pytest.approx([left[kind], right[kind]])
        np.testing.assert_allclose(speed, TOP[kind] * (1 - occupancy / STOP[kind]), atol=1e-9)
        # A self-similar weak solution keeps q − ξρ + ∫ρ dξ constant. Across a jump, that is Rankine-Hugoniot.
        assert np.ptp(density * (speed - ray) + 2e-4 * np.cumsum(density)) * AREA[kind] / 12 < 1e-3 * occupancy.max()


PROBLEMS = {
    "two fans into an empty road": mixed((0.33, 1.33), (0, 0)),
    "two shocks": mixed((1.5, 0.1), (0.6, 0.6)),
    "cars run into motorcycles": mixed((0, 0.5), (2, 0)),
    "a fan and a shock": mixed((5, 0.1), (0.5, 0.3)),
    "a red light on a ring": {**mixed((1, 0.4), (1, 0.4)), "road.ends": "ring", "signal": [{"position": 0}]},
    "slow cars at a red light": {**CARS, **FROZEN, "initial.car_speed": 4, "signal": [{"position": 100}]},
    "the paper's drawing": {"model": "coupled", "run.duration": 3},
    "the paper model": {
        **CARS,
        **FROZEN,
        "model": "paper",
        "initial.total_density": jump(3, 0),
        "initial.car_speed": 2,
    },
}


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.slow
def test_runs_approach_it(name):
    case = scenario(PROBLEMS[name])
    problem = riemann_problem(case)
    runs = [solver.simulate(case.updated({"run.cells": n, "run.duration": problem.valid_until})) for n in (100, 800)]
    coarse, fine = (sum(problem.errors(run, -1).values()) for run in runs)
    print(f"{name}: {coarse:.3g} vehicles on 100 cells, {fine:.3g} on 800")
    assert fine < coarse / 2.5
    assert max(problem.errors(runs[0], 0).values()) < 1e-9


def test_the_error_counts_misplaced_vehicles():
    problem = riemann_problem(scenario({**CARS, "initial.total_density": jump(0.2, 0.9, 101)}))
    shifted = first_frame(scenario({**CARS, "initial.total_density": jump(0.2, 0.9, 111)}))
    assert problem.errors(shifted) == pytest.approx({"car": 7})


@pytest.mark.parametrize(
    ("changes", "advice", "mend"),
    [
        ({}, "relaxation time to inf", FROZEN),
        ({}, "shared-road model", {"model": "coupled"}),
        ({**OPEN, "initial.total_density": 0.3}, "sharp jump", {"initial.total_density": jump(0.3, 0.1)}),
        ({**OPEN, "initial.total_density": 0}, "sharp jump", {"initial.total_density": jump(0, 0.1)}),
        ({**OPEN, "initial.total_density": [[90, 0], [110, 1]]}, "sharp jump", {"initial.total_density": jump(0, 1)}),
        ({**OPEN, "inflow.total": 1}, "inflow", {"inflow": None}),
        ({**OPEN, "narrowing": [{"start": 5, "end": 50, "width": 6}]}, "narrowing", {"narrowing": None}),
        ({**OPEN, "initial.car_speed": 1}, "equilibrium", {"initial.car_speed": "equilibrium"}),
        ({**CARS, "initial.car_speed": 1}, "relaxation time to inf", FROZEN),
        ({**CARS, "initial.total_density": jump(1.5, 0)}, "jam density", {"initial.total_density": jump(JAM, 0)}),
        ({**OPEN, "initial.total_density": jump(1.9, 0)}, "never stop", {"initial.total_density": jump(1.6, 0)}),
        ({**OPEN, "signal": [{"position": 10 * n} for n in range(9)]}, "at most 8", {"signal": None}),
    ],
)
def test_following_the_advice_gives_a_solution(changes, advice, mend):
    case = scenario(changes)
    assert riemann_problem(case) is None
    assert advice in why_not(case)
    assert riemann_problem(case.updated(mend)).valid_until > 0
    assert why_not(case.updated(mend)) == ""
