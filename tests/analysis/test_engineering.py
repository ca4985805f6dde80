"""Free speed, saturation flow, jam density and car-equivalent: what is typed is what a run measures."""

import re

import numpy as np
import pytest

import solver
from solver.analysis import figure_points, vehicle_sets
from solver.analysis.engineering import FIGURES, Impossible, adjust, figures_of, with_law
from solver.laws import LAWS

WITH_WAVE_SPEED = [name for name, law in LAWS.items() if law.has_wave_speed]
# In the order of typing. The linear law takes all but the saturation flows.
TYPED = {
    "car": {"free_speed": 15, "saturation_flow": 0.9, "jam_density": 0.28},
    "motorcycle": {"free_speed": 12, "saturation_flow": 4.2, "jam_density": 2.0, "car_equivalent": 0.25},
}
BUS = {
    "linear": {"free_speed": 11, "jam_density": 0.12, "car_equivalent": 3.4},
    "triangular": {"free_speed": 11, "saturation_flow": 0.33, "jam_density": 0.12, "car_equivalent": 3.4},
    "newell": {"free_speed": 11, "jam_density": 0.09, "saturation_flow": 0.25, "car_equivalent": 3.9},
}


def street(law="triangular", **changes):
    return solver.load("city-street", {"law": law, "vehicle.bus": {}, "run.cells": 60, **changes})


def typed(scenario, name, figure, value):
    return scenario.updated(adjust(scenario, name, figure, value).changes)


def every_figure(scenario):
    return {(name, key): value for name in scenario.classes for key, value in figures_of(scenario, name).items()}


def run(scenario, inflow, duration, **changes):
    keys = {"inflow.car": 0, "signal": [], "run.duration": duration, "detector": [{"position": 280}], **changes}
    return solver.simulate(scenario.updated(keys | {f"inflow.{k}": flow for k, flow in inflow.items()}), "compiled")


def through_a_narrowing(scenario, inflow):
    (detector,) = run(scenario, inflow, 600, narrowing=[{"start": 200, "end": 260, "width": 3.5}]).detectors
    return {name: detector.classes[name].flow[-60:].mean() for name in inflow}


@pytest.mark.parametrize("law", BUS)
def test_a_run_measures_what_was_typed(law, compiled_schemes):
    case, wanted = street(law), {}
    for name, figures in (TYPED | {"bus": BUS[law]}).items():
        for figure, value in figures.items():
            if figure != "saturation_flow" or law in WITH_WAVE_SPEED:
                case, wanted[name, figure] = typed(case, name, figure, value), value
    measured = {}
    for name in street().classes:
        flow = figures_of(case, name)["saturation_flow"]
        measured[name, "free_speed"] = run(case, {name: 0.002 * flow}, 60).summary[name]["mean_speed_m_s"]
        signal = {"position": 240, "red": 150, "green": 60}
        result = run(case, {name: 0.7 * flow}, 210, signal=[signal])
        measured[name, "jam_density"] = result.of(name).density[149, 40]
        measured[name, "saturation_flow"] = result.summary["signals"][0][f"{name}_saturation_flow_veh_s"]
    cars_alone = through_a_narrowing(case, {"car": 1})["car"]
    for name in ("motorcycle", "bus"):
        # Only just too much: the more is offered, the further a class that filters gets from half of what passes.
        demand = 1.02 * cars_alone / (1 + wanted[name, "car_equivalent"])
        flows = through_a_narrowing(case, {"car": demand, name: demand})
        assert sum(flows.values()) < 0.995 * 2 * demand and 0.48 < flows[name] / sum(flows.values()) < 0.52
        measured[name, "car_equivalent"] = (cars_alone - flows["car"]) / flows[name]
    for key, value in wanted.items():
        print(f"{law}, {key}: {100 * (measured[key] / value - 1):+.2f} %")
    assert {key: measured[key] for key in wanted} == pytest.approx(wanted, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("law", WITH_WAVE_SPEED)
def test_typing_one_figure_holds_all_others_of_every_class(law):
    case = typed(street(law), "bus", "car_equivalent", 5.5)
    before = every_figure(case)
    for (name, figure), value in before.items():
        after = every_figure(typed(case, name, figure, 1.04 * value))
        assert after == pytest.approx(before | {(name, figure): 1.04 * value}, rel=1e-5)


def test_the_triangular_laws_closed_form():
    car = typed(typed(street(), "car", "jam_density", 0.3), "car", "saturation_flow", 1.0).car
    assert (car.max_occupancy, car.wave_speed) == pytest.approx((0.3 * 6.4 / 7, 13.8 / (0.3 * 13.8 - 1)))
    # Both classes drive freely at capacity, so a motorcycle counts by its area and by the time that it takes.
    assert figures_of(street(), "motorcycle")["car_equivalent"] == pytest.approx(1.6 / 6.4 * 13.8 / 11)


@pytest.mark.slow
@pytest.mark.parametrize("figure", FIGURES)
@pytest.mark.parametrize("anticipation", [1, 0.95])
def test_the_range_in_a_refusal_works_and_is_no_narrower_than_need_be(figure, anticipation):
    case = solver.load("city-street", {"motorcycle.anticipation": anticipation})
    with pytest.raises(Impossible) as refusal:
        adjust(case, "motorcycle", figure, -1)
    low, high = map(float, re.search(r"from (\S+) to (\S+)", str(refusal.value)).groups())
    for inside, outside in ((low, 0.98 * low), (high, 1.02 * high)):
        assert figures_of(typed(case, "motorcycle", figure, inside), "motorcycle")[figure] == pytest.approx(inside)
        with pytest.raises(Impossible):
            adjust(case, "motorcycle", figure, outside)


def test_another_class_whose_equivalent_cannot_be_held_is_named():
    changes, (remark,) = adjust(street(), "car", "saturation_flow", 1.3)
    bus = figures_of(street().updated(changes), "bus")
    assert bus["car_equivalent"] == pytest.approx(1.3 / bus["saturation_flow"]) and "Buses" in remark


def test_the_linear_law_has_no_saturation_flow_to_choose_but_another_law_takes_it_over():
    case = street("linear")
    with pytest.raises(Impossible, match="follows from free speed and jam density") as refusal:
        adjust(case, "car", "saturation_flow", 1.0)
    assert refusal.value.needs_law
    before, after = every_figure(case), every_figure(with_law(case, "triangular"))
    assert all(after[key] == pytest.approx(value) for key, value in before.items() if key[1] != "car_equivalent")
    with pytest.raises(solver.ScenarioError, match="coupled"):
        adjust(solver.Scenario(), "car", "free_speed", 10)


@pytest.mark.parametrize("law", LAWS)
def test_a_point_on_the_diagram_stands_for_its_figure(law):
    for name in street().classes:
        points = figure_points.marks(street(law), name)[1]
        values = {figure: figure_points.value_at(street(law), figure, *point) for figure, point in points.items()}
        assert values == pytest.approx(figures_of(street(law), name))


def test_the_sets_are_known_again_and_a_start_is_lowered_only_if_it_must_be():
    names = [vehicle_sets.set_of(solver.load(each)) for each in ("first-shock", "city-street", "signalised-street")]
    assert names == ["paper", "street", None]
    light = solver.load("paper-free-20")
    assert vehicle_sets.with_set(light, "street")[0].initial == light.initial
    for heavy in (solver.load("first-shock"), light.updated({"initial.car_density": [[0, 1.3], [200, 0]]})):
        after, (_, remark) = vehicle_sets.with_set(heavy, "street")
        assert vehicle_sets.set_of(after) == "street" and "37 %" in remark
        np.testing.assert_allclose(after.initial_density("car"), 0.37 * heavy.initial_density("car"))
        after.equations.check_start()
