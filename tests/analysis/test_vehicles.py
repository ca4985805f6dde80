import numpy as np
import pytest

import solver
from solver.analysis import vehicles
from solver.analysis.restart import continued_from


@pytest.mark.parametrize("ends", ["ring", "open"])
def test_vehicles_in_uniform_traffic_move_at_its_speed(ends):
    scenario = solver.load("paper-free-20", {"initial.total_density": 0.25, "run.duration": 3, "road.ends": ends})
    result = solver.simulate(scenario)
    start, end = (dict(zip(*vehicles.Roster("car").on_road(result, frame), strict=True)) for frame in (0, 3))
    assert len(start) == 40
    moved = [(end[number] - start[number]) % 200 for number in start if number in end]
    assert len(moved) > 30
    assert moved == pytest.approx([3 * result.car.speed[0, 0]] * len(moved))


def test_paths_have_the_slope_of_the_speed_and_break_at_the_seam():
    result = solver.simulate(solver.load("paper-free-20", {"initial.total_density": 0.25, "run.duration": 5}))
    x, time = vehicles.paths(result, "motorcycle", most=5)
    slopes = np.diff(x) / np.diff(time)
    assert np.isnan(x).sum() > 4
    assert slopes[np.isfinite(slopes)] == pytest.approx(result.motorcycle.speed[0, 0])


def lines_of(x, time):
    points = np.column_stack([x, time])
    return [line[~np.isnan(line[:, 0])] for line in np.split(points, np.flatnonzero(np.isnan(x)))]


@pytest.mark.parametrize("ends", ["ring", "open"])
@pytest.mark.parametrize("frames", [slice(None), slice(None, None, 20), slice(10, None, 5)])
@pytest.mark.slow
def test_paths_run_from_edge_to_edge_however_few_the_frames(ends, frames):
    changes = {"initial.total_density": 0.25, "road.ends": ends, "run.duration": 40}
    result = solver.simulate(solver.load("paper-free-20", changes)).take(frames)
    lines = lines_of(*vehicles.paths(result, "car", most=10))
    assert sum(line[0, 0] == 0 for line in lines) >= 5
    for line in lines:
        assert line[0, 0] == 0 or line[0, 1] == result.time[0]
        assert line[-1, 0] == 200 or line[-1, 1] == 40
        assert line[:, 0] - line[0, 0] == pytest.approx(result.car.speed[0, 0] * (line[:, 1] - line[0, 1]))


def test_a_path_begins_when_its_vehicle_arrives_and_waits_at_a_red_light():
    road = {"model": "coupled", "road.ends": "open", "signal": [{"position": 100, "green": 0}], "run.duration": 20}
    result = solver.simulate(solver.Scenario().updated({**road, "initial.total_density": 0, "inflow.car": 0.5}))
    lines = lines_of(*vehicles.paths(result, "car", most=100))[::-1]
    np.testing.assert_allclose([line[0] for line in lines], [(0, time) for time in range(1, 20, 2)])
    assert 95 < lines[0][-1, 0] <= 100


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("ends", ["ring", "open"])
def test_an_empty_road_has_no_paths(ends):
    result = solver.simulate(
        solver.load("paper-free-20", {"motorcycle_share": 0, "road.ends": ends, "run.duration": 2})
    )
    assert [len(part) for part in vehicles.paths(result, "motorcycle", most=5)] == [0, 0]


def test_continuing_keeps_signals_and_inflow_in_time():
    changes = {
        "model": "coupled",
        "road.ends": "open",
        "run.duration": 8,
        "signal": [{"position": 100, "red": 4, "green": 2}],
        "inflow.total": [[0, 0], [8, 2]],
    }
    whole = solver.simulate(solver.load("paper-congested-20", changes))
    rest = solver.simulate(continued_from(whole.take([3])))
    assert rest.cells[5] == pytest.approx(whole.cells[8], abs=1e-10)


def test_nobody_wanders_through_an_empty_stretch():
    frames = solver.simulate(solver.load("red-light-filtering", {"motorcycle_share": 0.3, "run.duration": 12}))
    x, _ = vehicles.paths(frames, "motorcycle", 1000)  # 13.5 motorcycles stand behind the light
    assert np.nanmin(np.diff(x)) > -1e-6
