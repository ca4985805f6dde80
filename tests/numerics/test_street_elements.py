"""Each element of a street against its closed form, and the figures of signals and incidents."""

import numpy as np
import pytest
from cases import assert_physical, block, random_street

import solver
from solver.analysis.restart import continued_from
from solver.results import joined
from solver.stepping.observers.approaches import random_delay

JAM = 0.274 * 7 / 6.4
CAPACITY = JAM * 13.8 * 5 / 18.8
PLAIN = {"motorcycle_share": 0, "signal": [], "road.length": 500, "run.cells": 50, "detector": [{"position": 450}]}


@pytest.fixture
def run(compile_programs):
    compile_programs("muscl-triangular")
    return lambda changes: solver.simulate(solver.load("city-street", PLAIN | changes), "compiled")


def late_flow(result, name="car", detector=0):
    return result.detectors[detector].classes[name].flow[-60:].mean()


@pytest.mark.parametrize("seed", range(150))
def test_any_street_stays_physical_and_keeps_its_vehicles(seed, compiled_schemes):
    assert_physical(random_street(seed), "compiled")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.usefixtures("in_own_folder")
def test_any_street_is_saved_resumed_and_recorded_without_a_change(seed):
    case = random_street(seed).updated({"run.time_step": "auto", "run.warm_up": 0.6})
    case = case.updated({"opposite.total": 1} if case.inflow else {})
    solver.save(case, "street.toml")
    assert solver.load("street.toml") == case
    simulation = solver.Simulation(case, slice_seconds=0)
    parts, snapshots = zip(*((batch, simulation.snapshot()) for batch in simulation), strict=True)
    resumed = solver.Simulation.resume(snapshots[len(parts) // 2])
    assert np.array_equal(joined([*parts[: len(parts) // 2 + 1], *resumed]).gauges, joined(parts).gauges)
    other = solver.simulate(case.updated({"run.record_every": 0.17})).summary
    assert resumed.summary() == simulation.summary() == other | {"scenario": case.to_dict()}


def test_a_speed_limit_has_its_speed_and_capacity_and_is_no_delay(run):
    limit = {"speed_limit": [{"start": 200, "end": 350, "speed": 6}]}
    light, heavy = run({**limit, "inflow.total": 0.3}), run({**limit, "inflow.total": 1.05})
    assert light.car.speed[-1, [10, 25, 45]] == pytest.approx([13.8, 6, 13.8])
    assert light.summary["car"]["mean_delay_s"] == pytest.approx(0, abs=0.1)
    assert late_flow(heavy) == pytest.approx(JAM * 6 * 5 / 11, rel=1e-4)


def test_a_timed_limit_begins_ends_and_repeats(run):
    result = run(
        {
            "speed_limit": [{"start": 0, "end": 500, "speed": 8, "from_time": 10, "until_time": 30, "every": 50}],
            "inflow.total": 0.1,
        }
    )
    assert result.car.speed[[10, 11, 30, 31, 60, 61, 81, 225], 20].tolist() == pytest.approx(
        [13.8, 8, 8, 13.8, 13.8, 8, 13.8, 8]
    )


def test_a_widening_stores_more_and_a_closed_road_passes_nobody(run):
    result = run({"narrowing": [{"start": 200, "end": 300, "width": 10.5}, {"start": 300, "end": 320, "width": 0}]})
    assert result.car.density[-1, [15, 25]] == pytest.approx([JAM, 1.5 * JAM], rel=1e-3)
    assert result.summary["car"]["exited"] == 0 and result.scenario.format == 2


@pytest.mark.parametrize("width", [0, 3.5])
def test_an_incident_has_the_delay_queue_and_end_of_its_closed_form(run, width):
    flow, left, lasts = 0.7, CAPACITY * width / 7, 100
    crash = {"start": 1400, "end": 1440, "width": width, "from_time": 150, "until_time": 150 + lasts}
    road = {"road.length": 1500, "run.cells": 300, "run.duration": 700, "inflow.total": flow}
    summary = run({**road, "narrowing": [crash]}).summary
    delay = 0.5 * (flow - left) * lasts**2 * (CAPACITY - left) / (CAPACITY - flow)
    assert summary["car"]["total_delay_s"] == pytest.approx(delay, rel=0.01)
    tail = (flow - left) / (JAM - left / 5 - flow / 13.8)
    meets = lasts * 5 / (5 - tail)  # when the wave of the reopening reaches the tail
    (incident,) = summary["incidents"]
    assert incident["longest_queue_m"] == pytest.approx(tail * meets, rel=0.05, abs=10)
    assert incident["clears_at_s"] == pytest.approx(150 + meets, abs=0.06 * meets)


def test_a_closure_lets_out_those_inside_without_squeezing_them(run):
    closure = {"narrowing": [{"start": 100, "end": 400, "width": 0}], "inflow.total": 0, "run.duration": 60}
    result = run({**closure, "initial.car_density": block(100, 150, 0.06)})
    assert result.summary["car"]["exited"] == pytest.approx(3, abs=1e-6)
    assert result.occupancy.max() < 1.1 * 0.274 * 5 / 18.8 and result.summary["car"]["mean_speed_m_s"] > 13


def test_flows_at_a_side_road_add_up_by_class(run):
    side = {"position": 250, "leaving": {"car": 0.25, "motorcycle": 0.5}, "joining": {"car": 0.05, "motorcycle": 0.2}}
    result = run({"side_road": [side], "inflow": {"car": 0.4, "motorcycle": 0.3}, "demand_factor": 1.2})
    assert (late_flow(result), late_flow(result, "motorcycle")) == pytest.approx((0.42, 0.42))
    (road,) = result.summary["side_roads"]
    assert road["classes"]["car"]["joined"] == pytest.approx(0.06 * 240) and road["total_delay_s"] < 1e-9
    assert result.net_joined("car")[-1, 0] == pytest.approx(
        road["classes"]["car"]["joined"] - road["classes"]["car"]["left"]
    )
    assert result.summary["car"]["mean_delay_s"] == pytest.approx(0, abs=0.1)


@pytest.mark.parametrize(
    ("joining", "priority", "gets"),
    [(1, 0.3, 0.3 * CAPACITY), (1, 0.6, 0.6 * CAPACITY), (0.2, 0.5, 0.2), (1, 0, CAPACITY - 1)],
)
def test_past_capacity_the_two_roads_share_in_the_stated_ratio(run, joining, priority, gets):
    result = run(
        {"side_road": [{"position": 250, "joining": {"car": joining}, "priority": priority}], "inflow.total": 1}
    )
    assert late_flow(result) == pytest.approx(CAPACITY, rel=1e-3)
    assert np.diff(result.net_joined("car")[-60:, 0]).mean() == pytest.approx(gets, rel=2e-3)
    assert np.diff(result.waiting("car", 1)[-60:]).mean() == pytest.approx(joining - gets, abs=2e-3)


def test_a_side_road_at_a_signal_joins_during_red(run):
    result = run(
        {
            "signal": [{"position": 250, "green": 0}],
            "side_road": [{"position": 250, "leaving": 0.5, "joining": {"car": 0.3}}],
        }
    )
    assert late_flow(result) == pytest.approx(0.3) and result.summary["side_roads"][0]["left"] == 0


SIGNAL = {"signal": [{"position": 400, "red": 30, "green": 30, "offset": 0}], "run.duration": 1920, "run.warm_up": 120}


@pytest.mark.parametrize("lost", [0, 4])
def test_a_signal_has_websters_delay_at_its_effective_green_in_every_period(run, lost):
    flow, green = 0.35, 30 - lost
    (signal,) = run({**SIGNAL, "signal.0.lost_time": lost, "inflow.total": flow}).summary["signals"]
    red, capacity = 60 - green, CAPACITY * green / 60
    tail = flow / (JAM - flow / 13.8)
    assert [(each["start_s"], each["end_s"]) for each in signal["periods"]] == [(120, 1020), (1020, 1920)]
    for figures, seconds in ((signal, 1800), *((each, 900) for each in signal["periods"])):
        assert figures["delay_s"] == pytest.approx(red**2 / (120 * (1 - flow / CAPACITY)), rel=0.01)
        assert (
            figures["classes"]["car"]["delay_s"] == figures["delay_s"]
            and figures["classes"]["motorcycle"]["delay_s"] is None
        )
        assert (figures["flow_veh_s"], figures["capacity_veh_s"]) == pytest.approx((flow, capacity), rel=1e-4)
        assert figures["degree_of_saturation"] == pytest.approx(flow / capacity, rel=1e-4)
        assert figures["random_delay_s"] == pytest.approx(random_delay(flow / capacity, capacity, seconds), rel=1e-3)
        assert figures["longest_queue_m"] == pytest.approx(tail * red * 5 / (5 - tail), abs=10)
        assert figures["mean_queue_m"] == pytest.approx(0.5 * tail * (red * 5 / (5 - tail)) ** 2 / 60, abs=4)
        assert (figures["level_of_service"], figures["queue_fills_approach"]) == ("B", False)


@pytest.mark.parametrize(("saturation", "expected"), [(0.5, 19.9), (0.9, 37.2), (1, 55.4)])
def test_the_manuals_two_terms(saturation, expected):
    uniform = 45 * (5 / 9) ** 2 / (1 - saturation * 4 / 9)
    assert uniform + random_delay(saturation, 1970 / 3600 * 4 / 9, 900) == pytest.approx(expected, abs=0.05)


def test_an_overloaded_signal_is_level_f_and_its_queue_is_flagged_at_the_signal_before(run):
    signals = [{"position": 200, "red": 10, "green": 50}, {"position": 400, "red": 40, "green": 20, "name": "Market"}]
    result = run({"signal": signals, "inflow.total": 0.45, "run.duration": 900})
    first, second = result.summary["signals"]
    assert second["degree_of_saturation"] > 1 and second["level_of_service"] == "F" and second["queue_fills_approach"]
    assert any('"Market" reaches the signal before it' in warning for warning in result.warnings)
    assert first["total_delay_s"] + second["total_delay_s"] == pytest.approx(
        result.summary["car"]["total_delay_s"], rel=0.01
    )
    assert result.queues("car").max(axis=0)[1] == 200


MIXED = {**SIGNAL, "run.cells": 250, "run.duration": 420, "inflow": {"car": 0.25, "motorcycle": 0.35}}


def delays(result):
    classes = result.summary["signals"][0]["classes"]
    return np.array([classes[name]["delay_s"] for name in ("motorcycle", "car")])


def test_a_box_or_head_start_of_size_zero_and_a_lane_of_no_width_change_nothing(run):
    nothing = {"signal.0.motorcycle_box": 0, "signal.0.motorcycle_head_start": 0, "motorcycle_lane": []}
    assert np.array_equal(run(MIXED).cells, run(MIXED | nothing).cells)
    assert delays(run(MIXED | {"motorcycle_lane": [{"start": 0, "end": 400, "width": 0}]})) == pytest.approx(
        delays(run(MIXED)), rel=1e-3
    )


def test_a_box_holds_motorcycles_alone_and_a_head_start_lets_them_go_first(run):
    boxed = run(MIXED | {"signal.0.motorcycle_box": 8, "detector": [{"position": 392}]})
    assert boxed.car.density[385, 196:200].max() < 1e-3 and boxed.motorcycle.density[385, 196:200].sum() * 2 > 5
    assert not boxed.detectors[0].car.count[361:391].any()
    started = run(MIXED | {"signal.0.motorcycle_head_start": 4, "detector": [{"position": 400}]})
    counts = started.detectors[0]
    assert not counts.car.count[361:395].any() and counts.car.count[395] > 0 and counts.motorcycle.count[391] > 1
    plain = delays(run(MIXED))
    assert delays(boxed)[0] < plain[0] and delays(started)[1] > plain[1] + 1


def test_beside_a_lane_cars_have_the_rest_of_the_road_and_motorcycles_pass_their_queue(run):
    lane = {"motorcycle_lane": [{"start": 100, "end": 400, "width": 2}]}
    assert late_flow(run({**lane, "inflow.total": 1})) == pytest.approx(CAPACITY * 5 / 7, rel=1e-3)
    queue = run(MIXED | lane | {"signal.0.green": 0, "inflow": {"car": 0.25, "motorcycle": 0.05}, "run.duration": 130})
    assert queue.car.density[-1, 180] == pytest.approx(JAM * 5 / 7, rel=0.02) and queue.motorcycle.speed[
        -1, 180
    ] == pytest.approx(11)


def test_the_opposite_direction_meets_the_same_signals_from_the_other_end(run):
    signals = [{"position": 100, "offset": 5}, {"position": 350, "offset": 30}]
    works = {"start": 20, "end": 60, "width": 3, "direction": "opposite"}
    both = run({"signal": signals, "opposite.total": 0.3, "narrowing": [works]})
    mirrored = [{"position": 400, "offset": 5}, {"position": 150, "offset": 30}]
    alone = run(
        {"signal": mirrored, "inflow.total": 0.3, "narrowing": [{"start": 440, "end": 480, "width": 3}]}
    ).summary
    assert both.summary["opposite"]["car"] == alone["car"] and both.summary["opposite"]["signals"] == alone["signals"]
    assert np.array_equal(both.cells, run({"signal": signals}).cells)


def test_results_leave_out_the_warm_up_and_frames_do_not(run):
    whole, warmed = run({"inflow.total": 0.5}), run({"inflow.total": 0.5, "run.warm_up": 100})
    assert np.array_equal(whole.cells, warmed.cells)
    np.testing.assert_allclose(whole.gauges, warmed.gauges, atol=1e-9)
    cars = warmed.summary["car"]
    assert (cars["vehicles_start"], cars["entered"], cars["exited"]) == pytest.approx((0.5 * 500 / 13.8, 70, 70))
    assert (cars["mean_flow_veh_s"], cars["throughput_veh_s"]) == pytest.approx((0.5, 0.5))


def test_a_continued_street_equals_an_unbroken_one(run):
    side = {"position": 250, "leaving": 0.1, "joining": {"car": [[0, 1], [100, 0]]}}
    stop = {"start": 300, "end": 330, "width": 4, "from_time": 20, "until_time": 40, "every": 50}
    whole = run({"side_road": [side], "narrowing": [stop], "inflow.total": 0.9, "run.duration": 120})
    later = continued_from(whole.take([55])).updated({"run.duration": 65})
    assert later.side_road[0].joining.car_waiting > 1
    np.testing.assert_allclose(solver.simulate(later, "compiled").cells, whole.cells[55:], atol=1e-6)


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"side_road": [{"position": 900, "name": "Mill Lane"}]}, "side_road.0.position", "Mill Lane"),
        ({"side_road": [{"position": 0}]}, "side_road.0.position", "between the ends"),
        ({"side_road": [{"position": 9, "leaving": 1.5}]}, "side_road.0.leaving", "from 0 to 1"),
        ({"side_road": [{"position": 9, "leaving": {"car": 2}}]}, "side_road.0.leaving.car", "from 0 to 1"),
        ({"side_road": [{"position": 9, "joining": {"bus": 1}}]}, "side_road.0.joining.bus", "vehicle.bus"),
        ({"side_road": [{"position": 9}] * 2, "run.cells": 2}, "run.cells", "side roads"),
        ({"motorcycle_lane": [{"start": 0, "end": 9, "width": 7}]}, "motorcycle_lane.0.width", "leaves nothing"),
        (
            {"speed_limit": [{"start": 0, "end": 9, "speed": 5, "from_time": 9, "until_time": 3}]},
            "speed_limit.0.until_time",
            "after",
        ),
        ({"narrowing": [{"start": 0, "end": 9, "width": 5, "every": 9}]}, "narrowing.0.every", "longer than"),
        ({"signal.0.lost_time": 30}, "signal.0.green", "lost time"),
        ({"signal.0.motorcycle_box": 250}, "signal.0.motorcycle_box", "does not fit"),
        ({"run.warm_up": 240}, "run.warm_up", "shorter than the run"),
    ],
)
def test_an_element_that_does_not_fit_is_refused_by_name(changes, key, words):
    with pytest.raises(solver.ScenarioError, match=words) as refusal:
        solver.load("city-street", changes)
    assert refusal.value.key == key


def test_dotted_keys_reach_into_a_side_road():
    changes = {"side_road.0.position": 90, "side_road.0.joining.total": 0.2, "side_road.0.leaving.car": 0.4}
    case = solver.load("city-street", changes).updated(
        {"vehicle.bus": {}, "side_road.joining.car": 0.1, "side_road.0.joining.bus": 0.01}
    )
    assert case.to_dict()["side_road"] == [
        {"position": 90, "leaving": {"car": 0.4}, "joining": {"car": 0.1, "bus": 0.01}}
    ]
    assert case.updated({"vehicle.bus": None}).to_dict()["side_road"][0]["joining"] == {"car": 0.1}


@pytest.mark.parametrize("seed", range(3))
def test_where_a_junctions_search_begins_does_not_change_what_it_finds(seed, compile_programs):
    compile_programs("muscl-triangular")
    street = solver.load("city-street", {"run.duration": 120, "run.warm_up": 0})
    simulation = solver.Simulation(street, "compiled", slice_seconds=0)
    random, batches, searched = np.random.default_rng(seed), [], 0
    for batch in simulation:
        batches.append(batch)
        last_results = simulation._state.work.sonic
        searched += np.count_nonzero(last_results % 2 == 1)
        last_results[:] = 2 * random.integers(0, 2**19, len(last_results))
    assert searched > 10 and np.array_equal(joined(batches).cells, solver.simulate(street, "compiled").cells)
