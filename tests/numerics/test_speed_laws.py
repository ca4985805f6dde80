"""Speed laws, further classes and anticipation in the coupled model, against closed forms and invariants."""

from itertools import pairwise

import numpy as np
import pytest
from cases import always_red, assert_physical, block, jump, order, random_fleet, smooth_ring

import solver
from solver.analysis import stability
from solver.analysis.riemann import riemann_problem
from solver.analysis.shocks import find_shocks
from solver.laws import LAWS

every_law = pytest.mark.parametrize("law", LAWS)
CARS = {"motorcycle_share": 0, "signal": []}
JAM = 0.274 * 7 / 6.4
FLEET = {"bus": 0.02, "minibus": 0.05, "truck": 0.03, "light_goods": 0.05, "three_wheeler": 0.1, "scooter": 0.15}


def street(changes):
    return solver.load("city-street", changes)


def law_speed(law, own, z):
    """The table of docs/models.md, written out anew."""
    u = own.wave_speed / own.max_speed * (own.max_occupancy / z - 1)
    parts = {"linear": 1 - z / own.max_occupancy, "triangular": np.minimum(1, u), "newell": 1 - np.exp(-u)}
    return own.max_speed * parts[law]


def capacity(case, parts):
    z = np.linspace(1e-4, min(case.vehicle(name).max_occupancy for name in parts) - 1e-4, 200_001)
    per_area = sum(f * case.vehicle(k).area / law_speed(case.law, case.vehicle(k), z) for k, f in parts.items())
    return (z * case.road.width / per_area).max()


def fleet_of(count):
    """The first so many of eight classes, with their parts of the flow, and the changes that declare them."""
    parts = dict(list({"car": 0.3, "motorcycle": 0.3, **FLEET}.items())[:count])
    tables = {f"vehicle.{name}": {"length": 2, "width": 0.7} if name == "scooter" else {} for name in list(parts)[2:]}
    return {name: part / sum(parts.values()) for name, part in parts.items()}, tables


@every_law
def test_uniform_traffic_moves_at_the_laws_speed(law):
    case = street({"law": law, "signal": [], "inflow": None, "initial.total_density": 0.25, "run.duration": 1})
    result, z = solver.simulate(case), 0.25 * 4 / 7
    for name in case.classes:
        np.testing.assert_allclose(result.of(name).speed, law_speed(law, case.vehicle(name), z), rtol=1e-13)


@pytest.mark.parametrize("count", [1, 2, 3, 8])
@every_law
def test_webster_delay_on_ten_metre_cells(law, count, compiled_schemes):
    """Classes that are all alike are one class, so the closed form holds for any number of them."""
    names = ["car", "motorcycle", *(f"car{n}" for n in range(2, count))][:count]
    changes = {"law": law, "motorcycle": street({}).car, "road.length": 500, "run.cells": 50, "signal.0.position": 400}
    case = street(changes | {f"vehicle.{name}": {} for name in names[2:]} | {f"inflow.{n}": 0.3 / count for n in names})

    def delay_per_vehicle(scenario):
        early, late = (
            solver.simulate(scenario.updated({"run.duration": end}), "compiled").summary for end in (300, 600)
        )
        return sum(late[name]["total_delay_s"] - early[name]["total_delay_s"] for name in names) / (0.3 * 300)

    # Under a curved law a platoon also loses time beyond the line, so there the road ends at the signal.
    case = case if law == "triangular" else case.updated({"signal.0.position": 500})
    delay = delay_per_vehicle(case) - delay_per_vehicle(case.updated({"signal": []}))
    webster = 30**2 / (2 * 60 * (1 - 0.3 / capacity(case, {"car": 1})))
    print(f"{law}, {count}: delay {delay:.3f} s, Webster's {webster:.3f} s")
    assert delay == pytest.approx(webster, rel=0.01)


@pytest.mark.parametrize("count", range(1, 9))
@every_law
def test_a_narrowing_passes_the_capacity_of_its_mix(law, count, compiled_schemes):
    parts, tables = fleet_of(count)
    road = {"narrowing": [{"start": 200, "end": 260, "width": 4}], "detector": [{"position": 280}], "signal": []}
    case = street({"law": law, "run.cells": 60, "run.duration": 900, **road, **tables})
    demand = {f"inflow.{name}": 0.62 * part * capacity(case, parts) for name, part in parts.items()}
    (detector,) = solver.simulate(case.updated(demand), "compiled").detectors
    flows = {name: detector.classes[name].flow[-60:].mean() for name in parts}
    passing = {name: flow / sum(flows.values()) for name, flow in flows.items()}
    print(f"{law}, {count}: {sum(flows.values()) / (capacity(case, passing) * 4 / 7):.5f} of capacity")
    assert passing == pytest.approx(parts, abs=0.03)
    assert sum(flows.values()) == pytest.approx(capacity(case, passing) * 4 / 7, rel=2e-4 if count == 1 else 0.03)


@pytest.mark.parametrize(("share", "expected"), [(0, 3959), (0.3, 4986), (0.6, 6756), (0.9, 12_580)])
def test_the_saturation_flow_of_street_vehicles(share, expected, compiled_schemes):
    case = street({"motorcycle_share": share, "inflow.total": 0.49 * expected / 3600, "run.duration": 1200})
    parts = {name: case.share(name) for name in case.classes if case.share(name)}
    assert 3600 * capacity(case, parts) == pytest.approx(expected, abs=1)
    (signal,) = solver.simulate(case, "compiled").summary["signals"]
    measured = signal["car_saturation_flow_veh_s"] + signal["motorcycle_saturation_flow_veh_s"]
    print(f"share {share}: saturation flow {3600 * measured:.0f} veh/h, closed form {expected}")
    assert 3600 * measured == pytest.approx(expected, rel=0.03)


def test_the_general_flux_gives_the_two_queues_at_a_red_light():
    sharp = solver.load("red-light-filtering", {"run.duration": 20})
    # A trace of a third class is enough to call for the general flux.
    result = solver.simulate(sharp.updated({"vehicle.bus": {}, "initial.bus_density": 1e-12, "run.cells": 200}))
    exact = riemann_problem(sharp).at(20, result.x)
    for name in sharp.classes:
        level = np.abs(np.convolve(np.gradient(exact[name][0]), np.ones(13), "same")) < 1e-9
        assert len(np.unique(exact[name][0][level].round(3))) >= 3
        np.testing.assert_allclose(result.of(name).density[-1, level], exact[name][0][level], atol=0.02)


def test_the_general_flux_discharges_a_mixed_queue_as_the_sharp_one_does():
    queue = {"initial.car_density": block(0, 100, 0.2), "initial.motorcycle_density": block(0, 100, 0.6)}
    road = {"signal": [{"position": 100, "red": 0}], "detector": [{"position": 100}], "inflow": None}
    sharp = solver.load("signalised-street", {**queue, **road, "motorcycle.max_occupancy": 0.85, "run.duration": 6})
    general = sharp.updated({"vehicle.bus": {}, "initial.bus_density": 1e-12})
    first, second = (solver.simulate(case).detectors[0] for case in (sharp, general))
    for name in sharp.classes:
        assert second.classes[name].cumulative[-1] == pytest.approx(first.classes[name].cumulative[-1], rel=0.02)


@pytest.mark.parametrize(
    "start",
    [
        {"initial.car_density": jump(150, 0.04, 0.22)},
        {"initial.car_density": jump(150, JAM, 0)},
        {"initial.car_density": jump(150, 0.25, 0.03)},
        {"initial.car_density": jump(150, 0.03, 0.06)},
        {"initial.car_density": 0.06, "signal": always_red(150)},
        {
            "initial.car_density": jump(150, 0.1, 0.15),
            "initial.car_speed": jump(150, 6, 1),
            "car.relaxation_time": "inf",
        },
        {"initial.car_density": jump(150, 0.1, 0.25), "car.anticipation": 0.9, "car.relaxation_time": "inf"},
    ],
)
@every_law
def test_one_class_converges_to_its_exact_solution(law, start, compiled_schemes):
    case = street({**CARS, "law": law, "inflow": None, "run.duration": 8, **start})
    exact = riemann_problem(case)
    runs = [solver.simulate(case.updated({"run.cells": cells}), "compiled") for cells in (100, 400, 1600)]
    errors = [exact.errors(result, -1)["car"] for result in runs]
    assert exact.valid_until == 8 and errors[-1] < 0.2
    assert order(errors) / 2 > 0.55 or max(errors) < 0.005  # a shock within one cell leaves no error to shrink


def test_a_green_lights_wave_runs_back_at_the_wave_speed_and_a_queues_tail_is_a_shock():
    case = street({**CARS, "inflow": None, "run.duration": 10, "initial.car_density": jump(200, JAM, 0)})
    result = solver.simulate(case)
    started = result.x[np.argmax(result.car.density[-1] < 0.5 * (JAM + JAM * 5 / 18.8))]
    assert (started - 200) / 10 == pytest.approx(-5, abs=0.25)
    tail = solver.simulate(case.updated({"initial.car_density": jump(200, 0.06, 0.25), "run.record_every": 0.25}))
    (shock,) = find_shocks(tail)
    assert shock.typical_speeds == pytest.approx([(5 * (JAM - 0.25) - 13.8 * 0.06) / 0.19] * 2, rel=0.03)


@pytest.mark.parametrize("count", [1, 3, 8])
@pytest.mark.parametrize(("scheme", "least"), [("muscl", 1.7), ("upwind", 0.85)])
@every_law
def test_the_order_on_smooth_traffic(law, scheme, least, count, compiled_schemes):
    parts, tables = fleet_of(count)
    case = street({"law": law, "run.scheme": scheme, "signal": [], "inflow": None, "road.ends": "ring", **tables})
    # Between these occupancies every class is congested, so the triangular law is smooth too.
    total = 0.18 * 7 / sum(part * case.vehicle(name).area for name, part in parts.items())
    finals = []
    for cells in (100, 200, 400, 800):
        start = {f"initial.{k}_density": smooth_ring(300, cells, f * total, 0.1 * f * total) for k, f in parts.items()}
        changes = {**start, "run.cells": cells, "run.duration": 4, "car.anticipation": 0.9 if count == 3 else 1}
        finals.append(solver.simulate(case.updated(changes), "compiled").car.density[-1])
    errors = [np.abs(coarse - fine.reshape(-1, 2).mean(axis=1)).mean() for coarse, fine in pairwise(finals)]
    print(f"{law}, {scheme}, {count}: order {order(errors):.2f}")
    assert order(errors) > least


@pytest.mark.parametrize("count", [2, 7])
@every_law
def test_splitting_a_class_changes_nothing_beyond_the_grids_error(law, count, compiled_schemes):
    parts, tables = fleet_of(count)
    whole = street({"law": law, **tables, **{f"inflow.{name}": 0.3 * part for name, part in parts.items()}})
    halves = {"inflow.car": 0.1 * parts["car"], "vehicle.twin": {}, "inflow.twin": 0.2 * parts["car"]}
    one, two, fine = (solver.simulate(whole.updated(each), "compiled") for each in ({}, halves, {"run.cells": 600}))
    grid_error = np.abs(one.car.density - fine.car.density.reshape(len(one), -1, 4).mean(axis=2)).mean()
    difference = np.abs(two.car.density + two.of("twin").density - one.car.density).mean()
    assert difference < (3 if (law, count) == ("linear", 2) else 1) * grid_error  # there the flux changes as well


@pytest.mark.parametrize("preset", ["signalised-street", "city-street", "phantom-jam"])
def test_an_empty_class_changes_nothing(preset):
    case = solver.load(preset, {"run.duration": 6, "run.cells": 40})
    extra = {"max_speed": 30, "max_occupancy": 0.9, "wave_speed": 20, "anticipation": 0.99}
    plain, more = solver.simulate(case), solver.simulate(case.updated({"vehicle.ghost": extra}))
    assert np.array_equal(plain.cells[:, :4], more.cells[:, :4]) and not more.of("ghost").density.any()
    assert plain.summary["car"] == more.summary["car"]


@pytest.mark.parametrize("seed", range(150))
def test_any_fleet_stays_physical_and_keeps_its_vehicles(seed, compiled_schemes):
    assert_physical(random_fleet(seed), "compiled")


@pytest.mark.parametrize("cells", [115, 230, 920])
def test_a_phantom_jam_travels_back_at_twenty_kilometres_an_hour(cells, compiled_schemes):
    result = solver.simulate(solver.load("phantom-jam", {"run.cells": cells}), "compiled")
    assert np.ptp(result.car.speed[0]) < 0.5 and result.car.speed[-1].min() == 0 and result.car.speed[-1].max() > 10.8
    phase = np.unwrap(np.angle(np.fft.rfft(result.car.density[-120:])[:, 1]))
    speed = -3.6 * np.polyfit(result.time[-120:], phase, 1)[0] * 230 / (2 * np.pi)
    print(f"{cells} cells: the jam travels at {speed:.2f} km/h")
    assert speed == pytest.approx(-20, abs=3)


def test_ten_cars_stay_smooth_and_stability_says_so(compiled_schemes):
    case = solver.load("phantom-jam", {"initial.car_density": "10/L*(1 + 0.02*sin(2*pi*x/L))"})
    assert np.ptp(solver.simulate(case, "compiled").car.speed) < 1e-9
    assert stability.verdict(case, "car", 10 / 230).stable and not stability.verdict(case, "car", 22 / 230).stable


def test_stability_predicts_how_fast_the_ripple_grows_with_and_without_motorcycles(compiled_schemes):
    rates = []
    for preset in ("phantom-jam", "phantom-jam-motorcycles"):
        case = solver.load(preset, {"run.duration": 150})
        ripple = np.abs(np.fft.rfft(solver.simulate(case, "compiled").car.density)[:, 1])
        (rate,) = stability.growth_rate(case, "car", stability.mean_density(case), np.array([230.0]))
        measured = np.polyfit(np.arange(50, 151), np.log(ripple[50:]), 1)[0]
        print(f"{preset}: growth {measured:.5f}/s, predicted {rate:.5f}/s")
        assert measured == pytest.approx(rate, rel=0.05)
        rates.append(rate)
    assert rates[0] > 1.3 * rates[1] > 0


def test_an_anticipation_that_would_overfill_the_road_is_refused_with_the_range():
    with pytest.raises(solver.ScenarioError, match=r"from 0\.792 to 1") as refusal:
        street({"car.anticipation": 0.79})
    assert refusal.value.key == "car.anticipation"
    assert street({"car.anticipation": 0.792}).packing_limit("car") == pytest.approx(0.274 / (1 - 2.76 * 0.208 / 0.792))
