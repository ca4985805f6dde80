"""Formulas and further classes in scenarios and their files."""

import csv

import numpy as np
import pytest

import solver
from solver.analysis.restart import continued_from
from solver.io.tables_out import COLUMNS, write_csv, write_detectors
from solver.scenario import drawing


def start(formula, **changes):
    return solver.Scenario().updated({"initial.car_density": formula, **changes})


@pytest.mark.usefixtures("in_own_folder")
def test_a_formula_gives_its_cell_averages_and_is_saved_as_typed():
    typed = " 0.05 +0.02*sin(2*pi*x/L)"
    case, angle = start(typed), np.linspace(0, 2 * np.pi, 41)
    np.testing.assert_allclose(
        case.initial_density("car"), 0.05 - 0.02 * np.diff(np.cos(angle)) / np.diff(angle), atol=1e-8
    )
    solver.save(case, "formula.toml")
    again = solver.load("formula.toml")
    assert again == case and again.to_dict()["initial"]["car_density"] == typed and again.format == 2


@pytest.mark.parametrize(
    ("formula", "points"),
    [
        ("0.3 + 0.3*step(x - 130)", ((0, 0.3), (130, 0.3), (130, 0.6), (200, 0.6))),
        ("0.5*(50 < x <= 72.5)", ((0, 0), (50, 0), (50, 0.5), (72.5, 0.5), (72.5, 0), (200, 0))),
        ("min(x, 100)/1000", ((0, 0), (100, 0.1), (200, 0.1))),
        ("2^-2 × 2² − 0.5", 0.5),
    ],
)
def test_jumps_and_corners_are_found(formula, points):
    np.testing.assert_allclose(start(formula).density_profile("car"), points, atol=1e-9)


def test_noise_is_seeded_and_within_its_bounds():
    first, again, other = (start(f"0.5 + 0.1*noise(x/5, {seed})").initial_density("car") for seed in (1, 1.0, 2))
    assert np.array_equal(first, again) and abs(np.corrcoef(first, other)[0, 1]) < 0.5
    assert 0.4 <= first.min() < 0.47 and 0.53 < first.max() <= 0.6


@pytest.mark.parametrize(
    ("formula", "place", "words"),
    [
        ("0.3 + y", 6, "only names are x, L"),
        ("x^2 + sine(x)", 6, "nearest is sin"),
        ("0.3 + 2 x", 8, "missing"),
        ("0.3*(x", 4, "brackets"),
        ("0,3", 0, "decimals"),
        ("0.3 + sin", 6, "needs brackets"),
        ("max(x)", 0, "takes 2 values"),
        ("1 + x.real", 4, "only"),
        ("__import__('os')", 0, "no such function"),
        ("0.1 + 'a'*9", 6, "only numbers"),
        ("1 + [x for x in L]", 4, "only"),
        ("0.3 # cars", 4, "no meaning"),
        ("1 + 1e999", 4, "too large"),
        ("x+" * 600 + "x", 1000, "at most 1,000"),
        ("9^9^9^9", None, "no finite value"),
        ("1/(x - 100)^2", None, "no finite value at x = 100"),
        ("0.1*sin(x/10)", None, "gives -0.1 at x = "),
        ("1 + sin(1e6*x)", None, "changes too often"),
        ("-" * 990 + "1", None, "too deep"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_formula_is_refused_at_its_place(formula, place, words):
    with pytest.raises(solver.ScenarioError, match=words) as refusal:
        start(formula)
    assert (refusal.value.key, refusal.value.place) == ("initial.car_density", place)


def test_drawing_on_a_formula_keeps_the_rest_with_few_points():
    case = solver.load("first-shock")
    drawn = case.updated(drawing.density_changes(case, "total", [150, 160], [0.1, 0.1]))
    assert len(drawn.initial.total_density) < 300
    np.testing.assert_allclose(drawn.initial_density("car")[:300], case.initial_density("car")[:300], atol=2e-4)


@pytest.mark.slow
def test_an_inflow_may_be_a_formula_in_time_and_is_continued():
    case = solver.load("signalised-street", {"inflow.total": "0.5*sin(pi*t/20)^2", "run.cells": 20, "run.duration": 20})
    result = solver.simulate(case)
    assert result.summary["car"]["entered"] + result.summary["car"]["waiting"] == pytest.approx(2.5, rel=1e-5)
    later = solver.simulate(continued_from(result.take([8])).updated({"run.duration": 12}))
    np.testing.assert_allclose(later.car.density[-1], result.car.density[-1], atol=2e-5)


@pytest.mark.usefixtures("in_own_folder")
def test_a_further_class_takes_its_own_keys_then_ready_ones_then_the_cars():
    case = solver.load("city-street", {"vehicle.bus.length": 12, "vehicle.tram": {}, "inflow.bus": 0.01})
    case = case.updated({"car.wave_speed": 4})
    assert case.classes == ("motorcycle", "car", "bus", "tram") and case.vehicle("tram") == case.car
    assert case.vehicle("bus") == case.car.model_copy(update={"length": 12, "width": 2.5, "max_speed": 12})
    solver.save(case, "fleet.toml")
    assert solver.load("fleet.toml") == case and hash(solver.load("fleet.toml")) == hash(case)
    assert case.updated({"vehicle.bus": None, "vehicle.tram": None, "car.wave_speed": 5}) == solver.load("city-street")


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"inflow.bus": 0.1}, "inflow.bus", r"\[vehicle.bus\]"),
        ({"initial.carr_density": 0.1}, "initial.carr_density", "nearest known one is initial.car_density"),
        ({"vehicle.bus": {}, "inflow.bus": -1}, "inflow.bus", "from 0 to"),
        ({"vehicle.bus": {"length": 0}}, "vehicle.bus.length", "from 0.01 to"),
        ({"vehicle.bus": {"lenght": 9}}, "vehicle.bus.lenght", "unknown key"),
        ({"vehicle.car": {}}, "vehicle.car", r"write \[car\]"),
        ({"vehicle.total": {}}, "vehicle.total", "another use"),
        ({"vehicle": {"Big Bus": {}}}, "vehicle.Big Bus", "small letters"),
        ({"vehicle": {f"v{n}": {} for n in range(7)}}, "vehicle", "at most 8 classes"),
        ({"vehicle": {"bus": 3}}, "vehicle.bus", "table"),
        ({"vehicle.bus": {}, "model": "paper", "law": None, "signal": [], "inflow": None}, "vehicle", "coupled"),
        ({"law": "cubic"}, "law", "'linear', 'triangular' or 'newell'"),
    ],
)
def test_a_fault_in_a_class_is_named(changes, key, words):
    with pytest.raises(solver.ScenarioError, match=words) as refusal:
        solver.load("city-street", changes)
    assert refusal.value.key == key


@pytest.mark.usefixtures("in_own_folder")
def test_a_further_class_adds_its_columns_after_the_others():
    changes = {"vehicle.bus": {}, "initial.bus_density": 0.002, "run.duration": 2, "detector": [{"position": 100}]}
    result = solver.simulate(solver.load("city-street", changes))
    write_csv("run.csv", [result])
    write_detectors("counts.csv", result)
    with open("run.csv") as cells, open("counts.csv") as counts:  # noqa: PTH123
        first, last = next(csv.DictReader(cells)), list(csv.DictReader(counts))[-1]
    assert list(first) == [*COLUMNS, "bus_density_veh_m", "bus_speed_m_s", "bus_flow_veh_s"]
    assert [float(value) for value in first.values()][-4:] == pytest.approx([0.002 * 27.5 / 7, 0.002, 12, 0.024])
    assert float(last["bus_cumulative_veh"]) == pytest.approx(0.048) == result.summary["bus"]["exited"]


def test_a_square_of_the_time_is_shifted_too():
    inflow = solver.load("signalised-street", {"inflow.total": "1e-6*t²\t+ 0*tan(0)"}).inflow
    assert inflow.shifted(8)["total"] == "1e-6*(t + 8)²\t+ 0*tan(0)"
