import numpy as np
import pytest

import solver
from solver.analysis import vehicles
from solver.analysis.restart import continued_from


@pytest.mark.parametrize("ends", ["ring", "open"])
def test_vehicles_in_uniform_traffic_move_at_its_speed(ends):
    scenario = solver.load("paper-free-20", {"initial.total_density": 0.25, "run.duration": 3, "road.ends": ends})
    result = solver.simulate(scenario)
    start, end = (dict(zip(*vehicles.on_road(result, frame, "car"), strict=True)) for frame in (0, 3))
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
