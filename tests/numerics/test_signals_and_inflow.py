import numpy as np
import pytest
from cases import CAPACITY, CARS_ON_OPEN_ROAD, JAM, always_red, every_step, run, scenario

from solver.inputs.vehicles import BASE_CLASSES

EMPTY_ROAD = {**CARS_ON_OPEN_ROAD, "initial.total_density": 0}


@pytest.mark.parametrize("step", ["auto", 0.13])
def test_steps_end_on_signal_changes_and_nothing_passes_on_red(step):
    signal = {"position": 100, "red": 1.7, "green": 0.9, "offset": 0.31}
    changes = {"signal": [signal], "detector": [{"position": 100}], "run.time_step": step, "run.duration": 6}
    frames, _ = every_step(scenario("coupled", changes))
    for change in (0.31, 2.01, 2.91, 4.61, 5.51):
        assert np.abs(frames.time - change).min() < 1e-12
    red = ((frames.time[1:] + frames.time[:-1]) / 2 - 0.31) % 2.6 < 1.7
    detector = frames.detectors[0]
    np.testing.assert_array_equal((detector.car.count + detector.motorcycle.count)[1:] == 0, red)


@pytest.mark.parametrize("position", [0, 200])
def test_the_seam_of_a_ring_is_like_any_other_face(position):
    def ring(signal, start):
        road = {
            "signal": [{"position": signal, "red": 4}],
            "narrowing": [{"start": start, "end": start + 20, "width": 5}],
        }
        return run("coupled", {**road, "initial.total_density": 0.3, "initial.car_speed": 1, "run.duration": 8})

    seam, middle = ring(position, 0), ring(100, 100)
    np.testing.assert_array_equal(np.roll(seam.cells, 20, axis=2), middle.cells)
    for key in seam.summary["signals"][0].keys() - {
        "position_m",
        "periods",
        "classes",
        "name",
        "level_of_service",
    }:  # sums begin at the seam
        assert seam.summary["signals"][0][key] == pytest.approx(middle.summary["signals"][0][key], rel=1e-12)
    assert seam.summary["car"]["longest_queue_m"] == middle.summary["car"]["longest_queue_m"] > 0


def test_demand_above_capacity_waits_and_enters_later():
    changes = {**EMPTY_ROAD, "inflow.total": [[5, 7], [5, 0]]}
    early, late = (run("coupled", {**changes, "run.duration": time}).summary["car"] for time in (5, 10))
    assert (early["entered"], early["waiting"]) == pytest.approx((5 * CAPACITY, 5 * (7 - CAPACITY)))
    assert (late["entered"], late["waiting"]) == pytest.approx((35, 0))


def test_demand_that_varies_in_time_enters_exactly():
    inflow = {"inflow.car": [[0.33, 0], [4.33, 2], [4.33, 1]], "inflow.motorcycle": [[1, 1], [7.5, 0]]}
    summary = run("coupled", {**EMPTY_ROAD, **inflow, "run.duration": 10}).summary
    for name, demand in (("car", 4 + 5.67), ("motorcycle", 1 + 3.25)):
        assert summary[name]["entered"] == pytest.approx(demand, rel=1e-12)
        assert summary[name]["waiting"] == 0


@pytest.mark.parametrize("scheme", ["muscl", "upwind"])
@pytest.mark.parametrize(("share", "capacity"), [(0.2, 5.655), (0.5, 7.936), (0.9, 18.78)])
@pytest.mark.slow
def test_mixed_demand_below_capacity_does_not_wait(scheme, share, capacity):
    changes = {"motorcycle_share": share, "inflow.total": 0.95 * capacity, "run.scheme": scheme, "run.duration": 40}
    summary = run("coupled", {**EMPTY_ROAD, **changes}).summary
    for name, part in zip(BASE_CLASSES, (share, 1 - share), strict=True):
        demand = 0.95 * capacity * part * 40
        assert summary[name]["entered"] + summary[name]["waiting"] == pytest.approx(demand, rel=1e-12)
        assert summary[name]["waiting"] <= demand / summary["steps"]


def test_a_queue_that_reaches_the_entrance_keeps_the_rest_waiting():
    road = {"road.length": 20, "run.cells": 4, "signal": always_red(20), "inflow.total": 2, "run.duration": 30}
    figures = run("coupled", {**EMPTY_ROAD, **road}).summary["car"]
    assert (figures["vehicles_end"], figures["waiting"]) == pytest.approx((20 * JAM, 60 - 20 * JAM))


def test_an_inflow_frees_the_exit():
    jam = {**CARS_ON_OPEN_ROAD, "initial.total_density": JAM, "run.duration": 5}
    assert run("coupled", jam).summary["car"]["exited"] == pytest.approx(0, abs=1e-12)
    assert run("coupled", {**jam, "inflow.total": 0}).summary["car"]["exited"] == pytest.approx(5 * CAPACITY)
