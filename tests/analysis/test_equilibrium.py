import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import solver
from solver.analysis.equilibrium import diagram, speed_at

PAPER = solver.load("paper-congested-20")


@pytest.mark.parametrize(("share", "capacity"), [(0, 4.787), (0.2, 5.655), (0.5, 7.936), (0.9, 18.78), (1, 29.22)])
def test_capacity_at_the_papers_parameters(share, capacity):
    assert float(f"{diagram(PAPER, share).capacity:.4g}") == capacity


def test_cars_alone_follow_greenshields():
    cars = diagram(PAPER, 0)
    assert cars[-3:] == pytest.approx((4.786875, 1.3875 / 2, 1.3875), rel=1e-14)
    assert cars.flow["total"] == pytest.approx(13.8 * cars.density * (1 - cars.density / 1.3875), abs=1e-13)
    assert cars.speed["motorcycle"][-1] == pytest.approx(11 * (1 - 0.74 / 0.85))


def test_cars_stop_at_a_point_of_the_curve_and_motorcycles_at_its_end():
    mixed = diagram(PAPER, 0.5)
    assert mixed.density[mixed.speed["car"] == 0][0] == pytest.approx(0.74 * 12 / 3.68, rel=1e-14)
    assert mixed.jam_density == pytest.approx(0.85 * 12 / 3.68, rel=1e-14)


@pytest.mark.parametrize(("share", "occupancy"), [(0.5, 0.425), (0.02, 13.744 / (2 * (0.22 / 0.85 + 13.524 / 0.1)))])
def test_the_higher_of_two_humps_is_the_capacity(share, occupancy):
    humps = diagram(PAPER.updated({"car.max_occupancy": 0.1}), share)
    rising = np.diff(humps.flow["total"]) > 0
    assert np.count_nonzero(rising[:-1] & ~rising[1:]) == 2
    assert humps.critical_density == pytest.approx(occupancy * 12 / PAPER.mean_area(share), rel=1e-12)


@given(st.floats(0, 1), st.floats(0.001, 1), st.floats(0.001, 1), st.floats(0.01, 200))
def test_no_density_carries_more_than_the_capacity(share, a_m, a_c, v_c):
    scenario = PAPER.updated({"motorcycle.max_occupancy": a_m, "car.max_occupancy": a_c, "car.max_speed": v_c})
    found = diagram(scenario, share)
    z = np.geomspace(1e-4, 1, 20_000)
    mean_speed = share * 11 * np.maximum(1 - z / a_m, 0) + (1 - share) * v_c * np.maximum(1 - z / a_c, 0)
    searched = (z * 12 / scenario.mean_area(share) * mean_speed).max()
    assert searched * (1 - 1e-12) <= found.capacity <= searched * (1 + 1e-6)
    assert (np.diff(found.density) > 0).all()
    assert found.flow["total"][[0, -1]] == pytest.approx(0, abs=1e-12 * found.capacity)


@pytest.mark.parametrize("model", ["paper", "coupled"])
def test_uniform_traffic_runs_at_the_equilibrium_speed(model):
    result = solver.simulate(PAPER.updated({"model": model, "initial.total_density": 0.5, "run.duration": 1}))
    for name in ("motorcycle", "car"):
        assert result.field(name, "speed") == pytest.approx(speed_at(PAPER, name, result.occupancy), rel=1e-12)


@pytest.mark.parametrize("share", [-0.1, 1.1, float("nan")])
def test_a_share_out_of_range_is_refused(share):
    with pytest.raises(solver.ScenarioError, match="share"):
        diagram(PAPER, share)
