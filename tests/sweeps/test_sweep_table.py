import itertools

import numpy as np
import pytest

import solver
from solver import ScenarioError, Sweep, limits
from solver.studies import varied


@pytest.mark.slow
def test_each_row_is_the_run_that_it_names(street):
    shares, greens = [0.8, 0.2], [5.0, 20.0, 10.0]
    sweep = solver.sweep(street, {"motorcycle_share": np.array(shares), "signal.0.green": greens})
    rows = list(sweep.rows())
    assert [(row["motorcycle_share"], row["signal.0.green"]) for row in rows] == list(itertools.product(shares, greens))
    for row in rows:
        summary = solver.simulate(street.updated({key: row[key] for key in sweep.vary})).summary
        for name in ("motorcycle", "car"):
            assert {key: row[f"{name}_{key}"] for key in summary[name]} == summary[name]
        delay, count = (summary["car"][key] + summary["motorcycle"][key] for key in ("total_delay_s", "entered"))
        assert row["all_mean_delay_s"] == pytest.approx(delay / count)
        assert list(row) == sweep.columns and row["share_of"] == "flow"
    assert sweep["car_entered"][1, 2] == rows[5]["car_entered"] == pytest.approx(0.8 * 0.8 * 30)
    assert sweep["signal.0.green"][1].tolist() == greens


def test_an_absent_class_has_no_delay_figure(street):
    sweep = solver.sweep(street, {"motorcycle_share": [0, 1]})
    assert np.isnan(sweep["motorcycle_mean_delay_s"]).tolist() == [True, False]
    assert sweep["all_mean_delay_s"].tolist() == [sweep["car_mean_delay_s"][0], sweep["motorcycle_mean_delay_s"][1]]


def test_a_failed_run_is_a_row_with_its_reason(ring):
    sweep = solver.sweep(ring.updated({"model": "coupled"}), {"road.width": [-1, 1, 12]})
    negative, overfull, good = sweep.rows()
    assert negative["error"].startswith("road.width: must be from") and "overfills" in overfull["error"]
    assert negative["car_exited"] is None and good["error"] == "" and good["car_mean_speed_m_s"] > 0
    assert sweep.status == "3 of 3 runs finished, 2 failed"


def test_a_runs_warnings_stay_with_its_row(ring):
    narrow, wide = solver.sweep(ring, {"road.width": [3, 12]}).rows()
    assert "overfills" in narrow["warnings"] and narrow["car_mean_flow_veh_s"] is not None and not wide["warnings"]


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({}, "1 to 16 keys"),
        ({3: [1]}, "not a key"),
        ({"road.widht": [1]}, "nearest known one is road.width"),
        ({"model": [1]}, "not a number"),
        ({"road.width": []}, "at least one value"),
        ({"road.width": 7}, "list of values"),
        ({"road.width": [np.nan]}, "finite"),
        ({"road.width": ["7"]}, "finite"),
        ({"road.width": [7, 7.0]}, "repeat"),
        ({"road.width": [-1, -2]}, "no run of the sweep can start: road.width"),
        ({"narrowing.width": [1]}, "has no narrowing"),
        ({"signal.green": [1], "signal.0.green": [2]}, "undo"),
        ({"inflow.total": [1], "inflow.car": [2]}, "undo"),
        ({"road.width": range(10**12)}, "at most 100,000 runs"),
        ({"road.width": itertools.count()}, "at most 100,000 runs"),
        ({"road.width": range(400), "road.length": range(400)}, "at most 100,000 runs"),
    ],
)
def test_a_sweep_that_makes_no_sense_is_refused(street, vary, words):
    with pytest.raises(ScenarioError, match=words):
        solver.sweep(street, vary)


def test_the_largest_sweep_is_accepted_and_one_late_good_row_is_not_refused(ring):
    assert len(Sweep(ring, {"road.width": range(limits.SWEEP_RUNS)})) == limits.SWEEP_RUNS
    widths = -np.arange(1100.0)
    widths[6] = 7  # among the rows that are not tried beforehand
    assert len(solver.sweep(ring, {"road.width": widths}).errors) == 1099


def test_spans_hold_the_numbers_that_a_person_would_type():
    assert varied.span("motorcycle_share", 0, 1, 11) == [step / 10 for step in range(11)]
    assert varied.span("run.cells", 20, 10, 4) == [20, 17, 13, 10]
    assert varied.span("road.width", 7, 9, 1) == [7]


@pytest.mark.parametrize("preset", solver.presets())
@pytest.mark.slow
def test_every_suggested_range_is_valid(preset):
    scenario = solver.load(preset)
    for key in varied.offered(scenario):
        low, high = varied.suggested(scenario, key)
        assert scenario.updated({key: low}) != scenario.updated({key: high}), key


def test_surprises_are_noted(street):
    by_class = street.updated({"inflow.car": [[0, 0.1], [9, 0.2]]})
    assert "given by class" in Sweep(by_class, {"motorcycle_share": [0]}).notes[0]
    assert "replaces the profile" in Sweep(by_class, {"inflow.car": [0]}).notes[0]
    assert "removes inflow.total" in Sweep(street, {"inflow.car": [0]}).notes[0]
    assert not Sweep(street, {"motorcycle_share": [0], "inflow.total": [1]}).notes


def test_the_demand_factor_is_offered_under_its_own_name():
    assert "demand_factor" in varied.offered(solver.load("city-street"))
    assert varied.number_of("demand_factor").label == "Demand factor"


def test_the_demand_of_one_side_road_can_be_varied(street):
    roads = [{"position": place, "joining": {"car": 0.02}} for place in (20, 40)]
    street, key = street.updated({"side_road": roads}), "side_road.1.joining.total"
    assert "side_road.1.joining.car" in varied.offered(street)
    assert varied.number_of(key).label == "Side road 2 total inflow"
    sweep = solver.sweep(street, {key: [0, 0.1]}, workers=1)
    assert sweep.notes == [f"Setting {key} removes side_road.1.joining.car."]
    assert np.diff(sweep["all_exited"] + sweep["all_vehicles_end"])[0] == pytest.approx(0.1 * 30, rel=0.05)
    Sweep(street, {key: [0], "side_road.0.joining.car": [0], "inflow.car": [0]})
    with pytest.raises(ScenarioError, match="undo the other"):
        Sweep(street, {key: [0], "side_road.joining.car": [0]})


def test_a_sweep_says_that_it_leaves_out_the_opposite_direction(street):
    street = street.updated({"opposite.total": 0.1})
    assert Sweep(street, {"road.width": [7]}).notes == ["The figures are of the forward direction only."]
    with pytest.raises(ScenarioError, match="only the forward direction"):
        Sweep(street, {"opposite.total": [0.2]})
