"""docs/paper.md says what we compute: each value is computed here, and must stand on the page as it rounds."""

import functools
import math
import re
from pathlib import Path

import numpy as np
import pytest

import solver
from solver.analysis.equilibrium import diagram, speed_at
from solver.analysis.stability import growth_rate, verdict
from solver.inputs.vehicles import BASE_CLASSES

PAGE = " ".join((Path(__file__).parents[2] / "docs" / "paper.md").read_text(encoding="utf-8").split())
CASES = ("free-20", "free-90", "congested-20", "congested-90")
SNAPSHOTS = [400, 800, 1200]  # the steps at 20, 40 and 60 s
PAPER = solver.load("paper-congested-20")
CAR_PSI, CAR_GAMMA = (0.2 * 0.96 + 0.8 * 6.4) / (12 * 0.8), 2.12


def says(*phrases):
    for phrase in phrases:
        assert re.search(rf"(?<![\d.]){re.escape(phrase)}(?!\d)", PAGE), phrase


@functools.cache
def run(case, cells=40):
    """Every step."""
    changes = {"run.cells": cells, "run.time_step": 2 / cells, "run.record_every": 2 / cells}
    return solver.simulate(solver.load(f"paper-{case}", changes))


def occupancy(share, total):
    return total * PAPER.mean_area(share) / 12


def mean_speed(case, name):
    return run(case).summary[name]["mean_speed_m_s"]


@pytest.mark.slow
def test_equilibrium():
    few, many = (diagram(PAPER, share) for share in (0.2, 0.9))
    stops = [each.density[each.speed["car"] == 0][0] for each in (few, many)]
    speeds = [speed_at(PAPER, "car", occupancy(share, 0.3)) for share in (0.2, 0.9)]
    total = np.linspace(0.01, 1, 991)
    gain = np.interp(total, many.density, many.flow["total"]) - np.interp(total, few.density, few.flow["total"])
    flows = [sum(run(case).summary[name]["mean_flow_veh_s"] for name in BASE_CLASSES) for case in CASES]
    says(
        "cars from {:.2f} to {:.2f} m/s".format(*speeds),
        "Cars stop at a total of {:.2f} and {:.2f} veh/m".format(*stops),
        f"motorcycles at {few.jam_density:.2f} and {many.jam_density:.2f} veh/m",
        f"motorcycles do {speed_at(PAPER, 'motorcycle', 0.74):.2f} m/s",
        f"Capacity rises from {few.capacity:.2f} to {many.capacity:.2f} veh/s",
        f"Below {total[gain < 0].max():.2f} veh/m the order is reversed",
        "the free cases carry {:.2f} and {:.2f} veh/s, the congested ones {:.2f} and {:.2f} veh/s".format(*flows),
    )


def test_equation_20_is_right_and_21_lacks_the_maximum_occupancy():
    def slope(name, own_share):
        below, above = (speed_at(PAPER, name, occupancy(d, 0.1 / own_share(d))) for d in (0.2 - 1e-6, 0.2 + 1e-6))
        return (above - below) / 2e-6

    assert slope("motorcycle", lambda d: d) == pytest.approx(0.1 * 6.4 * 11 / (0.85 * 0.2**2 * 12))
    assert slope("car", lambda d: 1 - d) == pytest.approx(-0.96 * 0.1 * 13.8 / (12 * 0.8**2) / 0.74)


def car_pressure(density):
    return (CAR_PSI * density) ** CAR_GAMMA


def car_state(density):
    return np.array([density, density * (13.8 * (1 - CAR_PSI * density / 0.74) + car_pressure(density))])


def car_flux(state):
    return state * (state[1] / state[0] - car_pressure(state[0]))


def roe_matrix(left, right, p):
    """The cars' block of the paper's (32)."""
    w = (left[1] / left[0] ** 0.5 + right[1] / right[0] ** 0.5) / (left[0] ** 0.5 + right[0] ** 0.5)
    return np.array([[-(1 + CAR_GAMMA) * p, 1], [-(CAR_GAMMA * p * w + w * w), 2 * w - p]])


def test_the_roe_matrix_is_consistent_and_hyperbolic_but_only_nearly_conservative():
    left, right = car_state(0.48), car_state(0.08)
    matrix, p = roe_matrix(left, left, car_pressure(0.48)), car_pressure(0.48)
    jacobian = np.transpose([car_flux(left + 1e-20j * step).imag / 1e-20 for step in np.eye(2)])
    np.testing.assert_allclose(matrix, jacobian, rtol=1e-12)
    speed = left[1] / left[0] - p
    np.testing.assert_allclose(np.sort(np.linalg.eigvals(matrix)), [speed - CAR_GAMMA * p, speed])
    jump = car_flux(right) - car_flux(left)
    means = ((0.48**0.5 + 0.08**0.5) / 2) ** 2, 0.28
    errors = [100 * abs((roe_matrix(left, right, car_pressure(mean)) @ (right - left) / jump)[0] - 1) for mean in means]
    says("off by {:.2f} % with (32), and by {:.2f} %".format(*errors))


@pytest.mark.slow
def test_every_wave_runs_forward_so_the_fix_is_idle_and_the_scheme_is_nearly_upwind():
    slowest, fastest = math.inf, 0.0
    for case in CASES:
        scenario = run(case).scenario
        for name in BASE_CLASSES:
            density, speed = getattr(run(case), name)
            exponent = scenario.vehicle(name).pressure_exponent
            p = occupancy(scenario.motorcycle_share, density / scenario.share(name)) ** exponent
            slowest, fastest = min(slowest, (speed - exponent * p).min()), max(fastest, speed.max())
            # The fix needs a wave speed that changes across a face by more than its own size.
            assert np.ptp([speed, speed - exponent * p]) < (speed - exponent * p).min()
            flow = density * speed
            upwind = density - 0.01 * (flow - np.roll(flow, 1, axis=1))
            np.testing.assert_allclose(density[1:], upwind[:-1], rtol=1e-3)
    says(f"forward at {math.floor(10 * slowest) / 10} m/s or more", f"CFL number is at most {0.01 * fastest:.2f}")


def test_the_papers_own_r_and_i_give_the_reverse_of_its_condition():
    a, b = np.random.default_rng(0).uniform(0.01, 5, (2, 1000))
    r, i = 1 - a * a, 2 * a - 4 * b
    np.testing.assert_array_equal(np.sqrt((np.hypot(r, i) + r) / 2) < 1, a > b)


def test_the_model_is_unstable_wherever_a_class_moves():
    for share in (0.2, 0.9):
        scenario = PAPER.updated({"motorcycle_share": share})
        for name in BASE_CLASSES:
            for part in np.linspace(0.01, 0.99, 15):
                found = verdict(scenario, name, part * scenario.vehicle(name).max_occupancy / occupancy(share, 1))
                assert found.stable_as_printed and not found.stable
    found, rates = verdict(PAPER, "car", 0.6), growth_rate(PAPER, "car", 0.6, [200, 10])
    says(f"is {found.speed_slope / found.pressure_slope:.0f} times dp/dρ")
    says("A 200 m wave grows at {:.4f}/s, and a 10 m wave at {:.3f}/s".format(*rates))


@pytest.mark.parametrize("cells", [40, 80, 200])
@pytest.mark.slow
def test_the_grid_table(cells):
    changes = {"model": "coupled", "run.cells": cells, "run.time_step": "auto", "run.record_every": 0.25}
    peaks = [each.car.density.max() for each in (run("congested-20", cells), solver.simulate(PAPER.updated(changes)))]
    says("| {:g} m | {:.2f} | {:.2f} |".format(200 / cells, *peaks))


def steepest(case, name, sign):
    """The face with the steepest rise, or fall, at 1 s."""
    density = run(case).field(name, "density")[20]
    return 5 * (1 + (sign * np.diff(density)).argmax())


@pytest.mark.slow
def test_free_traffic():
    rises = [steepest(case, name, 1) for case in CASES[:2] for name in BASE_CLASSES]
    ranges = np.ptp(run("free-20").car.density[[0, -1]], axis=1)
    lowest = [
        int(
            min(
                100 * run(case).field(name, "speed")[400:].min() / PAPER.vehicle(name).max_speed
                for name in BASE_CLASSES
            )
        )
        for case in CASES[:2]
    ]
    gains = [100 * (mean_speed("free-90", name) / mean_speed("free-20", name) - 1) for name in BASE_CLASSES]
    says(
        f"at 1 s is at {min(rises)} to {max(rises)} m",
        "falls from {:.3f} to {:.3f} veh/m by 60 s".format(*ranges),
        f"On 1 m cells it grows to {np.ptp(run('free-20', 200).car.density[-1]):.3f} veh/m",
        "at least {} % and {} % of the maximum".format(*lowest),
        "differs by {:.0f} % for motorcycles and {:.0f} % for cars".format(*gains),
    )


def peak_path(case, name):
    """The peak's place in the snapshots, and how far it travels between them."""
    places = run(case).x[run(case).field(name, "density").argmax(axis=1)]
    path = np.unwrap(places, period=200)
    assert (np.diff(path[SNAPSHOTS[0] :]) >= 0).all()
    return "{:g}, {:g} and {:g} m".format(*places[SNAPSHOTS]), "{:g} and {:g} m".format(*np.diff(path[SNAPSHOTS]))


def test_congested_traffic_with_few_motorcycles():
    result = run("congested-20")
    bike, car = result.motorcycle, result.car
    total, (places, travel) = bike.density + car.density, peak_path("congested-20", "car")
    speeds = (car.flow.sum(axis=1) / car.density.sum(axis=1))[[0, -1]]
    for name in BASE_CLASSES:
        rise, fall = (steepest("congested-20", name, sign) for sign in (1, -1))
        says(f"rise is at {rise} m and the steepest fall at {fall} m")
    says(
        f"ranges from {(bike.density / total).min():.2f} to {(bike.density / total).max():.2f}",
        f"The peak is at {places}. It moves forward all the time, by {travel}",
        f"Their peak is at {peak_path('congested-20', 'motorcycle')[0]}",
        f"the lowest speed is {min(bike.speed.min(), car.speed.min()):.2f} m/s",
        "mean speed rises from {:.2f} to {:.2f} m/s".format(*speeds),
        f"{car.density.max():.3f} veh/m for cars and {bike.density.max():.3f} veh/m for motorcycles",
        f"total density peaks at {total.max():.2f} veh/m",
    )


def test_congested_traffic_with_many_motorcycles():
    result, (places, travel) = run("congested-90"), peak_path("congested-90", "motorcycle")
    bike, car = (100 * np.ptp(last) / last.mean() for last in (result.field(n, "density")[-1] for n in BASE_CLASSES))
    heights = result.motorcycle.density[[400, 1200]].max(axis=1)
    speeds = [mean_speed(case, name) for name in BASE_CLASSES for case in CASES[2:]]
    says(
        f"ranges over {car:.0f} % for cars and {bike:.0f} % for motorcycles",
        "The peak is at {}, and falls from {:.3f} to {:.3f} veh/m. It travels {}".format(places, *heights, travel),
        "from {:.2f} to {:.2f} m/s for motorcycles and from {:.2f} to {:.2f} m/s for cars".format(*speeds),
    )


def test_motorcycles_never_feel_the_cars():
    usual = run("congested-90")
    crawling = solver.simulate(usual.scenario.updated({"car.max_speed": 0.5}))
    assert crawling.car.speed.max() < 0.6
    np.testing.assert_array_equal(crawling.motorcycle, usual.motorcycle)
