import numpy as np
import pytest

import solver
from solver import ShareStudy
from solver.studies import capacity, charts, wording
from solver.studies.study import EQUIVALENT


def test_capacity_by_share_of_density_has_its_exact_values(ring):
    study = ShareStudy(ring, shares=11)
    assert study["capacity_veh_s"][[0, 2, 5, 9, 10]] == pytest.approx([4.787, 5.655, 7.936, 18.78, 29.22], rel=3e-4)
    assert study[EQUIVALENT][-1] == pytest.approx(4.787 / 29.22, rel=3e-4) and np.isnan(study[EQUIVALENT][0])


@pytest.mark.parametrize("fixture", ["ring", "street"])
def test_a_motorcycle_that_drives_like_a_car_counts_by_its_area(request, fixture):
    scenario = request.getfixturevalue(fixture)
    alike = scenario.updated(
        {f"motorcycle.{key}": getattr(scenario.car, key) for key in ("max_speed", "max_occupancy")}
    )
    assert ShareStudy(alike)[EQUIVALENT][1:] == pytest.approx(0.96 / 6.4, rel=1e-7)


def test_capacity_by_share_of_flow_is_the_best_of_all_uniform_states(street):
    # Along the ray of densities with that split of the flow, from the model's definition.
    z = np.linspace(1e-6, 0.29 - 1e-6, 200_001)
    v_m, v_c = 11 * (1 - z / 0.48), 13.8 * (1 - z / 0.29)
    motorcycles_per_car = 0.7 / 0.3 * v_c / v_m
    cars = 7 * z / (6.4 + 0.96 * motorcycles_per_car)
    assert capacity.at_flow_share(street, 0.7).car == pytest.approx((cars * v_c).max(), rel=1e-8)


@pytest.mark.parametrize(
    ("feature", "column"),
    [
        ({"signal.0.position": 30, "signal.0.red": 6, "signal.0.green": 4}, "signal_capacity_veh_s"),
        ({"signal": None, "narrowing": [{"start": 25, "end": 40, "width": 3}]}, "capacity_veh_s"),
    ],
)
@pytest.mark.slow
def test_a_run_carries_a_demand_below_the_capacity_and_not_one_above_it(street, feature, column):
    scenario = street.updated({"detector": None, "road.length": 40, "run.cells": 8, **feature})
    most = ShareStudy(scenario, shares=3)[column][1]
    sweep = solver.sweep(scenario, {"inflow.total": [0.9 * most, 1.1 * most], "run.duration": [100, 130]})
    below, above = np.diff(sweep["car_exited"]).ravel() / 30 / (0.5 * most)
    assert below == pytest.approx(0.9, rel=0.01) and above == pytest.approx(1, rel=0.02)


def test_it_says_what_the_share_is_of(ring, street):
    both = street.updated({"initial.total_density": 0.01})
    for scenario, of_runs, of_capacity in (
        (ring, "density", "density"),
        (street, "flow", "flow"),
        (both, "flow and density", "flow"),
    ):
        study = ShareStudy(scenario, shares=2).run()
        labels = [chart.axes[0].label for chart in charts.charts_of(study)]
        assert labels == [f"Motorcycle share of {each}" for each in (of_capacity, of_runs, of_capacity)]
        assert {row["share_of"] for row in study.rows()} == {of_runs}
        assert wording.describe(study, 1) == f"motorcycle share of {of_runs} 1"


def test_traffic_given_by_class_is_pooled_and_split_anew(street):
    by_class = {"inflow.car": 0.1, "inflow.motorcycle": 0.3, "initial.car_density": 0.02}
    study = ShareStudy(street.updated(by_class), shares=3).run()
    assert study["motorcycle_entered"] == pytest.approx([0, 6, 12])
    assert study["car_vehicles_start"] == pytest.approx([6, 3, 0])
    assert any("added up" in note for note in study.notes)


def test_it_says_where_demand_exceeds_capacity(street):
    # Cars alone: half of 7 · 13.8 · 0.29 / 4 / 6.4 veh/s is 1,970 veh/h.
    study = ShareStudy(street)
    assert "from 1,970 to" in wording.finding(study, "traffic")
    assert "shares of 0 to 0.35" in study.notes[-1]
    assert not ShareStudy(street.updated({"inflow.total": 0.5})).notes


def test_the_demand_factor_counts_once_and_lost_time_is_no_green():
    street = solver.load("city-street", {"inflow.car": 0.2, "inflow.motorcycle": 0.1})
    plain, changed = (
        solver.ShareStudy(street.updated(changes), 3) for changes in ({}, {"demand_factor": 2, "signal.lost_time": 3})
    )
    assert changed["demand_veh_s"] == pytest.approx([0.6] * 3)
    assert changed["signal_capacity_veh_s"] == pytest.approx(0.9 * plain["signal_capacity_veh_s"])
