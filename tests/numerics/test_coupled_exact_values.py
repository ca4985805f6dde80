"""Flows within 0.5 % and queue states within 2 % of their closed forms."""

import numpy as np
import pytest
from cases import CAPACITY, CARS_ON_OPEN_ROAD, JAM, always_red, block, jump, riemann_error, run, scenario

from solver.simulation import first_frame

both_schemes = pytest.mark.parametrize("scheme", ["muscl", "upwind"])


def assert_close(what, measured, exact, within):
    print(f"{what}: {np.round(measured, 5)}, off by {np.max(np.abs(np.divide(measured, exact) - 1)):.1e}")
    np.testing.assert_allclose(measured, exact, rtol=within)


@both_schemes
def test_cars_queue_at_jam_density_and_leave_at_capacity(scheme):
    changes = {"signal": [{"position": 150, "red": 12}], "detector": [{"position": 150}], "run.duration": 20}
    result = run("coupled", {**CARS_ON_OPEN_ROAD, **changes, "initial.total_density": 0.4, "run.scheme": scheme})
    assert_close(f"{scheme} jam", result.car.density[12, 26:30], JAM, 0.02)
    assert_close(f"{scheme} discharge", result.detectors[0].car.flow[13:], CAPACITY, 0.005)


@both_schemes
def test_a_narrowing_passes_its_capacity(scheme):
    changes = {
        "initial.total_density": jump(120, 0.4, 0),
        "narrowing": [{"start": 120, "end": 160, "width": 6}],
        "detector": [{"position": 120}],
        "run.duration": 25,
    }
    result = run("coupled", {**CARS_ON_OPEN_ROAD, **changes, "run.scheme": scheme})
    assert_close(f"{scheme} narrowing", result.detectors[0].car.flow[-1], 2.39344, 0.005)
    assert_close(f"{scheme} queue", result.car.density[-1, 19:24], 1.18431, 0.02)


@both_schemes
def test_a_mixed_queue_is_level_up_to_the_narrowing_and_feeds_it_steadily(scheme):
    road = {"road.ends": "open", "narrowing": [{"start": 150, "end": 190, "width": 5}], "detector": [{"position": 150}]}
    traffic = {"motorcycle_share": 0.5, "initial.total_density": jump(150, 0.7, 0)}
    result = run("coupled", {**road, **traffic, "run.duration": 30, "run.scheme": scheme})
    for name in ("motorcycle", "car"):
        queue = result.field(name, "density")[-1, 24:30]
        assert np.ptp(queue) < 0.02 * queue.mean()
        flow = getattr(result.detectors[0], name).flow[-10:]
        assert flow == pytest.approx(result.field(name, "flow")[-1, 26], rel=0.005)


@both_schemes
@pytest.mark.slow
def test_mixed_traffic_meets_a_red_light_with_two_fronts(scheme):
    road = {"road.ends": "open", "road.length": 60, "signal": always_red(60), "run.cells": 120, "run.duration": 30}
    result = run("coupled", {**road, "motorcycle_share": 0.5, "initial.total_density": 0.3, "run.scheme": scheme})
    states = np.column_stack([result.motorcycle.density[-1], result.car.density[-1]])
    assert_close(f"{scheme} behind the tail", states[50], (0.570, 1.302), 0.02)
    assert_close(f"{scheme} at the line", states[105], (1.945, 1.302), 0.02)
    for name, level, speed in (("car", (0.15 + 1.302) / 2, -1.573), ("motorcycle", (0.570 + 1.945) / 2, -0.590)):
        positions = []
        for density in result.field(name, "density")[[10, 30]]:
            i = np.argmax(density > level)
            positions.append(np.interp(level, density[i - 1 : i + 1], result.x[i - 1 : i + 1]))
        assert_close(f"{scheme} {name} front", np.diff(positions) / 20, speed, 0.02)


@both_schemes
@pytest.mark.slow
def test_motorcycles_filter_through_standing_cars_to_the_line(scheme):
    drawing = {"initial.car_density": block(150, 250, JAM), "initial.motorcycle_density": block(50, 100, 0.5)}
    road = {"road.length": 300, "road.ends": "open", "signal": always_red(250), "run.cells": 120, "run.duration": 180}
    result = run("coupled", {**drawing, **road, "run.scheme": scheme})
    np.testing.assert_allclose(result.car.density[-1], result.car.density[0], atol=1e-12)
    centre = np.average(result.x, weights=result.motorcycle.density[-1])
    assert_close(f"{scheme} centre behind the line", 250 - centre, 250 - 240.91, 0.02)


@pytest.mark.parametrize(("share", "capacity"), [(0, 4.787), (0.2, 5.655), (0.5, 7.936), (0.9, 18.78), (1, 29.22)])
def test_capacity_of_uniform_traffic(share, capacity):
    mix = {"motorcycle_share": share}
    ramp = first_frame(scenario("coupled", {**mix, "initial.total_density": [[0, 0], [200, 11]], "run.cells": 5000}))
    best = 11 / 200 * ramp.x[(ramp.car.flow + ramp.motorcycle.flow).argmax()]
    summary = run("coupled", {**mix, "initial.total_density": best, "run.duration": 3}).summary
    flow = summary["car"]["throughput_veh_s"] + summary["motorcycle"]["throughput_veh_s"]
    assert_close(f"capacity at share {share}", flow, capacity, 0.005)


@pytest.mark.slow
def test_pyclaw_traffic_problem():
    unit_car = {f"car.{key}": 1 for key in ("max_speed", "max_occupancy", "length", "width")}
    road = {"road.length": 2, "road.width": 1, "run.cells": 500, "run.duration": 2, "run.record_every": 2}
    result = run("coupled", {**CARS_ON_OPEN_ROAD, **unit_car, **road, "initial.total_density": jump(1, 0.75, 0.1)})
    error = 2 * riemann_error(result, "car", lambda ray: np.clip((1 - ray) / 2, 0.1, 0.75), 1)
    print(f"PyClaw's problem: L1 error {error:.2e}")
    assert error <= 2e-4
