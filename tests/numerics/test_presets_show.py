"""Every preset runs, and shows what its description promises."""

import numpy as np
import pytest

import solver
from solver.inputs.vehicles import BASE_CLASSES
from solver.programs import program_of


def shock_forming(result):
    rise = np.diff(result.car.density).max(axis=1)
    assert rise[result.time <= 3].max() < 0.03
    assert rise[result.time >= 5].min() > 0.15
    assert np.diff(result.car.density[-1]).min() > np.diff(result.car.density[0]).min() / 2


def green_light(result):
    assert np.all(np.diff(result.occupancy[-1]) <= 1e-12)
    assert np.diff(result.occupancy[-1]).min() > -0.02
    (detector,) = result.detectors
    area_flow = (6.4 * detector.car.flow + 0.96 * detector.motorcycle.flow)[4:]
    assert np.ptp(area_flow) < 0.005 * area_flow.mean()
    assert result.summary["signals"][0]["saturated_green_s"] == pytest.approx(result.time[-1])


def red_light_filtering(result):
    red = result.take(result.time == 40)
    at_line, behind = np.searchsorted(red.x, [140, 105])
    assert red.car.speed[0, [at_line, behind]] == pytest.approx(0, abs=1e-3)
    assert red.motorcycle.speed[0, behind] > 1
    assert red.motorcycle.density[0, at_line] > 3 * red.motorcycle.density[0, behind]


def overtaking(result):
    cars, motorcycles = (result.field(name, "density") > 1e-3 for name in ("car", "motorcycle"))
    assert result.x[cars[0]].max() < result.x[motorcycles[0]].min()
    assert result.x[cars[-1]].min() > result.x[motorcycles[-1]].max()
    assert result.summary["car"]["exited"] < 0.01


def road_works(result):
    queue = (result.car.speed < 13.8 / 3).sum(axis=1) * result.scenario.cell_size
    assert np.all(np.diff(queue[::10]) > 5)
    flow = result.detectors[0].car.flow[10:]
    assert np.ptp(flow) < 0.005 * flow.mean()
    assert flow.mean() < 0.7 * result.car.flow[-1, 0]


def signalised_street(result):
    line = np.searchsorted(result.x, 223)
    for green in (50, 110, 170):
        assert (result.car.speed[green] < 0.01).sum() * result.scenario.cell_size > 25
        assert result.motorcycle.density[green, line] > 3 * result.car.density[green, line]
        assert result.car.speed[green + 30, :line].min() > 8
    assert 1700 < result.summary["signals"][0]["car_saturation_flow_veh_s"] * 3600 / 2 < 1970
    assert all(result.summary[name]["waiting"] == 0 for name in BASE_CLASSES)
    assert result.summary["steps"] * len(result.x) < 4e6


def arterial(result):
    first, second, _ = signals = result.summary["signals"]
    assert all(0.7 < each["degree_of_saturation"] < 0.9 and not each["queue_fills_approach"] for each in signals)
    assert second["delay_s"] > 1.5 * first["delay_s"]  # worse than arrivals that are spread evenly
    assert result.summary["opposite"]["signals"][0]["flow_veh_s"] > 0.4


def crash(result):
    (incident,) = result.summary["incidents"]
    assert incident["longest_queue_m"] > 200 and not incident["queue_fills_approach"]
    assert 420 + 60 < incident["clears_at_s"] < result.time[-1]


def motorcycle_box(result):
    box, red, green = (result.x > 152) & (result.x < 160), 109, 113
    assert result.car.density[red, box].max() < 1e-3 and result.motorcycle.density[red, box].max() > 1
    assert result.motorcycle.flow[green, 80] > 10 * result.car.flow[green, 80]


def first_shock(result):
    for fields in (result.car, result.motorcycle):
        rise = np.diff(fields.density).max(axis=1)
        assert rise[result.time == 5] > 5 * rise[0]


def city_street(result):
    (signal,) = result.summary["signals"]
    assert 1700 < (signal["car_saturation_flow_veh_s"] + signal["motorcycle_saturation_flow_veh_s"] / 3) * 1800 < 2300
    assert signal["longest_queue_m"] > 15 and signal["degree_of_saturation"] < 1


def phantom_jam(result):
    assert np.ptp(result.car.speed[0]) < 0.5 and result.car.speed[-1].min() == 0


def phantom_jam_motorcycles(result):
    assert np.ptp(result.car.speed[-1]) > 5 * np.ptp(result.car.speed[0])


SHOWS = [shock_forming, green_light, red_light_filtering, overtaking, road_works, signalised_street]
SHOWS += [arterial, crash, motorcycle_box, first_shock, city_street, phantom_jam, phantom_jam_motorcycles]


@pytest.mark.parametrize("name", [name for name in solver.presets() if not name.startswith("paper-")])
@pytest.mark.slow
def test_preset_shows_its_thing(name, compile_programs):
    compile_programs(program_of(scenario := solver.load(name)).name)
    result = solver.simulate(scenario, "compiled")
    assert result.scenario.title
    assert result.scenario.description
    assert result.scenario.run.scheme is None
    assert result.warnings == []
    {check.__name__: check for check in SHOWS}[name.replace("-", "_")](result)
