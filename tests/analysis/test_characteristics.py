"""Characteristics against closed forms."""

import numpy as np
import pytest

import solver
from solver.analysis.characteristics import characteristics

pytestmark = pytest.mark.filterwarnings("error")

TOP_SPEED, JAM = 13.8, 1.3875
CARS = {"model": "coupled", "motorcycle_share": 0, "road.ends": "open", "run.cells": 400, "run.duration": 6}
frame_rates = pytest.mark.parametrize("every", [0.1, 1.0])


def lines(changes, name="car"):
    """Each line as its x and t."""
    x, time = characteristics(solver.simulate(solver.Scenario().updated(changes)), name)
    parts = np.split(np.array([x, time]), np.flatnonzero(np.isnan(x)), axis=1)
    return [part[:, ~np.isnan(part[0])] for part in parts]


def assert_straight(found, speed):
    assert len(found) > 10
    for x, time in found:
        assert x - x[0] == pytest.approx(speed * (time - time[0]), abs=1e-6)


def wave_speed(density):
    return TOP_SPEED * (1 - 2 * density / JAM)


@pytest.mark.parametrize("ends", ["ring", "open"])
@pytest.mark.parametrize("density", [0, 0.2, 1.2, JAM])
@pytest.mark.slow
def test_in_uniform_cars_they_have_the_slope_of_the_flow_curve_and_run_from_edge_to_edge(ends, density):
    found = lines({**CARS, "road.ends": ends, "initial.total_density": density, "run.cells": 40, "run.duration": 30})
    assert_straight(found, wave_speed(density))
    for x, time in found:
        assert x[0] in (0, 200) or time[0] == 0
        assert x[-1] in (0, 200) or time[-1] == 30


@pytest.mark.parametrize(("name", "top", "jam", "power"), [("motorcycle", 11, 0.85, 2.23), ("car", 13.8, 0.74, 2.12)])
def test_in_the_paper_model_they_are_each_classs_first_wave(name, top, jam, power):
    occupancy = 0.9 * (0.2 * 0.96 + 0.8 * 6.4) / 12
    found = lines({"initial.total_density": 0.9, "run.duration": 6}, name)
    assert_straight(found, top * (1 - occupancy / jam) - power * occupancy**power)


@pytest.mark.parametrize(("density", "family"), [((0.2, 0.9), 0), ((2.0, 0.05), 0), ((0.01, 0.1), 1)])
def test_in_mixed_traffic_they_follow_an_eigenvalue_of_the_flux(density, family):
    area, top, jam = np.array([[0.96, 6.4], [11, 13.8], [0.85, 0.74]])
    jacobian = np.diag(top * (1 - area @ density / 12 / jam)) - np.outer(density * top / jam, area / 12)
    drawing = {"initial.motorcycle_density": density[0], "initial.car_density": density[1]}
    assert_straight(lines({**CARS, **drawing, "run.cells": 40}), np.sort(np.linalg.eigvals(jacobian))[family])


@frame_rates
def test_in_a_fan_they_are_rays_from_its_origin(every):
    found = lines({**CARS, "initial.total_density": [[100, JAM], [100, 0]], "run.record_every": every})
    rays = [(x, time) for x, time in found if abs(x[-1] - 100) < 0.9 * TOP_SPEED * time[-1]]
    assert len(rays) >= 5
    for x, time in rays:
        assert time[0] == 0
        assert x - 100 == pytest.approx((x[-1] - 100) * time / time[-1], abs=1.5)


@frame_rates
@pytest.mark.parametrize("ends", ["ring", "open"])
@pytest.mark.slow
def test_a_green_lights_fan_starts_at_the_line_when_it_turns(every, ends):
    queue = {
        "initial.total_density": [[100, JAM], [100, 0]],
        "signal": [{"position": 100, "red": 2.35}],
        "road.ends": ends,
    }
    found = lines({**CARS, **queue, "run.record_every": every, "run.cells": 200})
    rays = [(x, time) for x, time in found if time[-1] == 6 and abs(x[-1] - 100) < 0.8 * TOP_SPEED * (6 - 2.35)]
    assert len(rays) >= 4
    assert [(x[0], time[0]) for x, time in rays] == [pytest.approx((100, 2.35))] * len(rays)


@frame_rates
@pytest.mark.slow
def test_they_run_into_a_shock_from_both_sides_and_stay_on_it(every):
    found = lines({**CARS, "initial.total_density": [[100, 0.2], [100, 1.0]], "run.record_every": every})
    caught = []
    for x, time in (line for line in found if line[1, 0] == 0):
        shock, behind = 100 + wave_speed(0.6) * time, x[0] < 100
        free = x[0] + wave_speed(0.2 if behind else 1.0) * time
        assert x == pytest.approx(np.minimum(free, shock) if behind else np.maximum(free, shock), abs=1)
        caught += [behind] * bool(abs(x[-1] - shock[-1]) < 1)
    assert min(caught.count(True), caught.count(False)) >= 4


@frame_rates
def test_in_a_smooth_wave_each_keeps_the_speed_it_started_with(every):
    x = np.linspace(0, 200, 401)
    wave = np.column_stack([x, 0.7 + 0.15 * np.sin(np.pi * x / 100)]).tolist()
    found = lines({**CARS, "road.ends": "ring", "initial.total_density": wave, "run.record_every": every})
    first = [(x, time) for x, time in found if time[0] == 0]
    worst = max(np.abs(x - x[0] - wave_speed(0.7 + 0.15 * np.sin(np.pi * x[0] / 100)) * t).max() for x, t in first)
    print(f"smooth wave, frames {every} s apart: off by {worst:.3f} m")
    assert len(first) > 20
    assert worst < 0.05


def test_one_frame_has_no_lines():
    start = solver.simulate(solver.Scenario().updated({"run.duration": 1})).take([0])
    assert [len(part) for part in characteristics(start, "car")] == [0, 0]
