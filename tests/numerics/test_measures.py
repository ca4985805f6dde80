"""Detectors and the figures of a run, each against a closed form."""

import numpy as np
import pytest
from cases import CAPACITY, CARS_ON_OPEN_ROAD, JAM, TOP_SPEED, always_red, block, free_density, jump, run

import solver

both_models = pytest.mark.parametrize("model", ["paper", "coupled"])


def steady_arrivals(flow):
    return {**CARS_ON_OPEN_ROAD, "initial.total_density": free_density(flow), "inflow.total": flow}


@both_models
@pytest.mark.parametrize("ends", ["ring", "open"])
def test_uniform_traffic(model, ends):
    detectors = [{"position": position} for position in (0, 71, 200)]
    result = run(model, {"initial.total_density": 0.5, "road.ends": ends, "detector": detectors, "run.duration": 4.5})
    assert [detector.position for detector in result.detectors] == [0, 70, 200]
    occupancy = (0.1 * 0.96 + 0.4 * 6.4) / 12
    for name, density, top, jam in (("motorcycle", 0.1, 11, 0.85), ("car", 0.4, 13.8, 0.74)):
        speed = top * (1 - occupancy / jam)
        flow, vehicles = density * speed, 200 * density
        through = 4.5 * flow if ends == "open" else 0
        delay = vehicles * 4.5 * (1 - speed / top)
        assert result.summary[name] == pytest.approx(
            {
                "vehicles_start": vehicles,
                "vehicles_end": vehicles,
                "entered": through,
                "exited": through,
                "waiting": 0,
                "mean_speed_m_s": speed,
                "mean_flow_veh_s": flow,
                "total_delay_s": delay,
                "mean_delay_s": delay / (vehicles + through),
                "throughput_veh_s": flow,
                "travel_time_s": 200 / speed,
                "longest_queue_m": 0,
            }
        )
        for series in (getattr(detector, name) for detector in result.detectors):
            assert series.cumulative == pytest.approx(flow * result.time)
            assert series.count == pytest.approx(flow * np.array([0, 1, 1, 1, 1, 0.5]))
            assert series.flow[1:] == pytest.approx(flow)
            assert series.speed == pytest.approx(speed)


@both_models
def test_two_detectors_account_for_the_vehicles_between_them(model):
    result = run(model, {"detector": [{"position": 100}, {"position": 160}], "run.duration": 10})
    between = 5 * result.car.density[:, 20:32].sum(axis=1)
    first, second = (detector.car.cumulative for detector in result.detectors)
    np.testing.assert_allclose(between - between[0], first - second, atol=1e-11)


@both_models
def test_an_empty_road_shows_a_lone_vehicle(model):
    result = run(model, {"initial.total_density": 0, "detector": [{"position": 50}], "run.duration": 2})
    figures = result.summary["car"]
    assert (figures["mean_speed_m_s"], figures["travel_time_s"]) == pytest.approx((TOP_SPEED, 200 / TOP_SPEED))
    assert figures["total_delay_s"] == figures["mean_delay_s"] == 0
    assert result.detectors[0].car.speed == pytest.approx(TOP_SPEED)


@both_models
def test_mean_speed_is_that_of_the_vehicles_and_not_of_the_road(model):
    drawing = {"initial.total_density": block(20, 60, 0.3), "initial.car_speed": 5, "car.relaxation_time": "inf"}
    result = run(model, {**CARS_ON_OPEN_ROAD, **drawing, "run.cells": 200, "run.duration": 8})
    figures, centre = result.summary["car"], np.average(result.x, weights=result.car.density[-1])
    speed = (centre - 40) / 8
    assert (figures["mean_speed_m_s"], figures["travel_time_s"]) == pytest.approx((speed, 200 / speed))
    assert figures["mean_flow_veh_s"] == pytest.approx(12 * speed / 200)
    assert figures["mean_delay_s"] == pytest.approx(8 - (centre - 40) / TOP_SPEED)
    assert figures["throughput_veh_s"] == pytest.approx(0, abs=1e-9)


def test_a_standing_jam_has_no_travel_time():
    figures = run("coupled", {"initial.car_density": JAM, "run.duration": 2}).summary["car"]
    assert figures["travel_time_s"] is None
    assert (figures["mean_delay_s"], figures["longest_queue_m"]) == pytest.approx((2, 200))


def test_detector_speed_at_a_red_light_and_in_its_discharge():
    road = {"signal": [{"position": 100, "red": 3}], "detector": [{"position": 100}], "run.cells": 100}
    result = run("coupled", {**road, "initial.car_density": block(0, 100, JAM), "run.duration": 8})
    assert result.detectors[0].car.speed[1:4] == pytest.approx(0, abs=1e-12)
    assert result.detectors[0].car.speed[5:] == pytest.approx(TOP_SPEED / 2, rel=0.005)


@pytest.mark.parametrize("flow", [1.0, 2.0])
@pytest.mark.slow
def test_a_signal_cycle_gives_websters_delay_the_shocks_queue_and_capacity(flow):
    signal = [{"position": 100, "red": 15, "green": 20}]
    changes = {"road.length": 100, "run.cells": 100, "signal": signal, "run.duration": 35}
    summary = run("coupled", {**steady_arrivals(flow), **changes}).summary
    density = free_density(flow)
    cruising = density * 100 * 35 * density / JAM
    webster = flow * 15**2 / (2 * (1 - flow / CAPACITY))
    delay, (measured,) = summary["car"]["total_delay_s"] - cruising, summary["signals"]
    print(f"{flow} veh/s: delay {delay:.2f} for {webster:.2f}, {measured}")
    assert delay == pytest.approx(webster, rel=0.005)
    # The queue's tail meets the green light's fan at `met` s of green, and then follows x = c·t − (V + c)·√(met·t).
    tail, wave = flow / (JAM - density), 13.8 * (1 - 2 * density / JAM)
    met = 15 * tail / (13.8 - tail)
    assert summary["car"]["longest_queue_m"] == pytest.approx((13.8 + wave) ** 2 * met / (4 * wave), abs=1)
    assert measured["car_saturation_flow_veh_s"] == pytest.approx(CAPACITY, rel=0.005)
    assert measured["saturated_green_s"] == pytest.approx(15 * flow / (CAPACITY - flow), abs=0.5)


@pytest.mark.parametrize("position", [0, 100, 200])
@pytest.mark.parametrize(("name", "capacity", "jam"), [("car", CAPACITY, JAM), ("motorcycle", 29.21875, 10.625)])
def test_saturation_flow_is_capacity_wherever_the_signal_stands(position, name, capacity, jam):
    changes = {f"initial.{name}_density": jump(position, jam, 0), f"inflow.{name}": capacity, "run.duration": 8}
    summary = run("coupled", {**changes, "road.ends": "open", "signal": [{"position": position, "red": 3}]}).summary
    assert summary["signals"][0][f"{name}_saturation_flow_veh_s"] == pytest.approx(capacity, rel=0.005)
    assert summary["signals"][0]["saturated_green_s"] == pytest.approx(5, abs=0.5)


@pytest.mark.parametrize(("width", "capacity"), [(6, CAPACITY / 2), (11, CAPACITY * 11 / 12)])
def test_a_signal_at_the_mouth_of_a_narrowing_discharges_its_capacity(width, capacity):
    road = {"signal": [{"position": 100, "red": 2}], "narrowing": [{"start": 100, "end": 150, "width": width}]}
    summary = run("coupled", {**road, "initial.car_density": block(0, 100, JAM), "run.duration": 8}).summary
    assert summary["signals"][0]["car_saturation_flow_veh_s"] == pytest.approx(capacity, rel=0.005)


@pytest.mark.parametrize("changes", [{"initial.car_density": 0.1}, {"initial.car_density": 1.2}])
def test_no_saturation_flow_without_a_queue_or_without_room(changes):
    summary = run("coupled", {**changes, "signal": [{"position": 100, "red": 0}], "run.duration": 3}).summary
    assert summary["signals"][0]["car_saturation_flow_veh_s"] is None


def test_delay_includes_waiting_at_the_entrance():
    changes = {"initial.total_density": 0, "inflow.total": 2, "signal": always_red(0), "run.duration": 10}
    figures = run("coupled", {**CARS_ON_OPEN_ROAD, **changes}).summary["car"]
    assert (figures["waiting"], figures["total_delay_s"], figures["mean_delay_s"]) == pytest.approx((20, 100, 5))


def test_long_cells_give_no_speed_above_the_maximum():
    road = {"road.length": 10_000, "run.duration": 60, "signal.0.red": 0}
    coarse, fine = (
        solver.simulate(solver.load("signalised-street", {**road, "run.cells": n})).summary for n in (40, 800)
    )
    for name in ("motorcycle", "car"):
        assert coarse[name]["mean_speed_m_s"] == pytest.approx(fine[name]["mean_speed_m_s"], rel=0.06)
        assert coarse[name]["total_delay_s"] > 0
    assert coarse["motorcycle"]["mean_speed_m_s"] < 11


@pytest.mark.slow
@pytest.mark.parametrize("width", [6.2, 6.3, 6.6])
def test_a_mild_narrowing_has_the_queue_that_its_shock_gives(width):
    flow, jam = 3900 / 3600, 0.29 * 7 / 6.4
    free = jam / 2 * (1 - np.sqrt(1 - flow / (13.8 * jam / 4)))
    road = {"road.length": 1200, "run.cells": 240, "run.duration": 300, "signal": [], "detector": []}
    traffic = {"motorcycle_share": 0, "inflow.total": flow, "initial.total_density": [[1000, free], [1000, 0]]}
    narrowing = {"narrowing": [{"start": 1000, "end": 1100, "width": width}]}
    summary = solver.simulate(solver.load("signalised-street", road | traffic | narrowing)).summary
    queued = jam / 2 * (1 + np.sqrt(1 - width / 7))
    assert summary["car"]["longest_queue_m"] == pytest.approx(300 * 13.8 * ((free + queued) / jam - 1), abs=10)
    assert summary["queue_reaches_entrance"] == []


@pytest.mark.slow
def test_motorcycles_that_pass_through_a_queue_of_cars_are_not_in_it():
    changes = {"run.cells": 100, "run.duration": 120, "motorcycle.max_occupancy": 0.85}
    summary = solver.simulate(solver.load("signalised-street", changes)).summary
    assert 0 < summary["motorcycle"]["longest_queue_m"] < 0.5 * summary["car"]["longest_queue_m"]


@pytest.mark.slow
def test_demand_that_never_entered_and_a_queue_at_the_entrance_are_warned_of():
    result = solver.simulate(solver.load("signalised-street", {"inflow.total": 4, "run.cells": 40}))
    waiting = result.summary["car"]["waiting"] + result.summary["motorcycle"]["waiting"]
    never_entered, cut_off = result.warnings
    assert waiting > 400 and never_entered.startswith(f"{waiting:.0f} of the 800 vehicles")
    assert "at least" in cut_off and "car" in result.summary["queue_reaches_entrance"]
