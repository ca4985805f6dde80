"""Ends that follow measured speeds, against exact solutions."""

import numpy as np
import pytest

import solver
from solver.analysis.restart import continued_from
from solver.results import joined

V, C, JAM = 13.8, 5.0, 0.274 * 7 / 6.4
CAPACITY = JAM * V * C / (V + C)
PLAIN = {"motorcycle_share": 0, "signal": [], "detector": [], "road.length": 400, "run.cells": 40, "run.duration": 60}
# For each law: the density of a queue that moves at u, and the speed of light traffic.
LAWS = {
    "triangular": (lambda u: JAM * C / (u + C), lambda density: V),
    "linear": (lambda u: JAM * (1 - u / V), lambda density: V * (1 - density / JAM)),
}


def street(changes):
    return solver.load("city-street", PLAIN | changes)


@pytest.mark.parametrize("fed", [True, False])
@pytest.mark.parametrize("law", LAWS)
@pytest.mark.slow
def test_a_slow_exit_sends_back_the_rankine_hugoniot_shock(law, fed):
    light, slow = 0.07, 1.5
    queue, flow = LAWS[law][0](slow), light * LAWS[law][1](light)
    shock = (queue * slow - flow) / (queue - light)
    inflow = {"inflow.total": flow} if fed else {"inflow": None}
    result = solver.simulate(street({"law": law, "initial.total_density": light, "outflow.speed": slow, **inflow}))
    lengths = (result.car.density[[30, 60]] - light).sum(axis=1) * 10 / (queue - light)
    assert shock < -1 and (lengths[0] - lengths[1]) / 30 == pytest.approx(shock, rel=2e-3)
    assert lengths[1] == pytest.approx(-60 * shock, abs=10)  # within a cell
    assert result.car.speed[-1, -4:] == pytest.approx(slow, rel=2e-3)
    assert result.car.density[-1, :15] == pytest.approx(light)


@pytest.mark.slow
def test_an_exit_faster_than_the_traffic_changes_nothing():
    free = street({"inflow.total": 0.8, "motorcycle_share": 0.5, "run.duration": 40})
    assert np.array_equal(solver.simulate(free).cells, solver.simulate(free.updated({"outflow.speed": 20})).cells)


@pytest.mark.slow
def test_a_stop_at_the_exit_is_a_red_light():
    stopped = {"initial.total_density": 0.04, "inflow.total": 0.04 * V}
    result = solver.simulate(street(stopped | {"outflow.speed": [[30, 0], [30, 20]], "detector": [{"position": 400}]}))
    flow = result.detectors[0].car.flow
    assert not flow[:31].any() and flow[32:45] == pytest.approx(CAPACITY, rel=0.01)


@pytest.mark.slow
def test_the_mean_speed_of_a_mixed_queue_is_that_of_the_exit():
    changes = {"motorcycle_share": 0.5, "inflow.total": 1.6, "outflow.speed": 2, "road.length": 100, "run.cells": 10}
    result = solver.simulate(street(changes | {"run.duration": 90}))
    areas = np.array([1.6 * result.motorcycle.density[-1, 5], 6.4 * result.car.density[-1, 5]])
    speeds = np.array([result.motorcycle.speed[-1, 5], result.car.speed[-1, 5]])
    assert speeds[0] > 2 > speeds[1] and np.average(speeds, weights=areas) == pytest.approx(2, rel=0.02)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.slow
def test_a_measured_queue_enters_at_capacity_and_ends_when_the_measured_one_does(law):
    measured = {"inflow.total": 0.4, "inflow.speed": [[30, 2], [30, 13]], "detector": [{"position": 0}]}
    result = solver.simulate(street(measured | {"law": law}))
    flow = result.detectors[0].car.flow
    assert flow[1:31] == pytest.approx(CAPACITY if law == "triangular" else JAM * V / 4, rel=1e-4)
    assert flow[31:] == pytest.approx(0.4) and not result.waiting("car").any()


def test_slow_but_light_traffic_is_no_queue():
    measured = {"inflow.total": 0.1, "inflow.speed": 6, "detector": [{"position": 0}], "run.duration": 10}
    assert solver.simulate(street(measured)).detectors[0].car.flow[1:] == pytest.approx(0.1)


def test_a_measured_queue_keeps_the_counted_mix():
    changes = {"inflow.car": 0.1, "inflow.motorcycle": 0.3, "inflow.speed": 1, "detector": [{"position": 0}]}
    counts = solver.simulate(street(changes | {"run.duration": 20})).detectors[0]
    assert counts.car.flow[-1] > 0.3 and counts.motorcycle.flow[1:] == pytest.approx(3 * counts.car.flow[1:])


BOTH = {
    "motorcycle_share": 0.4,
    "inflow.total": [[0, 0.5], [12, 1.5]],
    "inflow.speed": [[0, 12], [6, 1], [15, 12]],
    "outflow.speed": "2 + abs(t - 6)/3",
    "initial.total_density": 0.15,
    "run.duration": 16,
}


@pytest.mark.slow
def test_measured_ends_are_saved_resumed_and_continued(tmp_path):
    case = street(BOTH)
    solver.save(case, tmp_path / "ends.toml")
    assert solver.load(tmp_path / "ends.toml") == case and case.format == 2
    assert case.updated({"vehicle.bus.length": 10}).updated({"vehicle": None}) == case
    simulation = solver.Simulation(case, slice_seconds=0)
    parts, snapshots = zip(*((batch, simulation.snapshot()) for batch in simulation), strict=True)
    whole, half = joined(parts), len(parts) // 2
    assert np.array_equal(joined([*parts[: half + 1], *solver.Simulation.resume(snapshots[half])]).cells, whole.cells)
    later = solver.simulate(continued_from(whole.take([8])).updated({"run.duration": 8}))
    assert later.car.density[-1] == pytest.approx(whole.car.density[-1], abs=2e-4)


def test_both_engines_give_the_same_bits(compile_programs):
    compile_programs("muscl-triangular")
    assert np.array_equal(*(solver.simulate(street(BOTH), engine).cells for engine in ("numpy", "compiled")))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"outflow.speed": 2, "inflow": None, "road.ends": "ring"}, "a ring has no exit"),
        ({"outflow.speed": "2 - t"}, "outflow.speed: values must be from 0"),
        ({"inflow.speed": 300}, "inflow.speed: values must be from 0 to 200"),
        ({"opposite.speed": 3}, "opposite.speed: unknown key"),
    ],
)
def test_a_bad_end_is_refused_by_its_key(changes, message):
    with pytest.raises(solver.ScenarioError, match=message):
        street(changes)
