"""Edie's fields against answers that are known exactly."""

from fractions import Fraction

import numpy as np
import pytest

from solver.analysis import edie
from solver.analysis.edie import Totals
from solver.analysis.road_line import LocalPlane, RoadLine


def totals_of(moves, times=(0, 10, 20), cells=(0, 50, 100)):
    totals = Totals(1, np.array(times, float), np.array(cells, float))
    totals.add(np.zeros(len(moves), int), *np.array(moves, float).T)
    return totals


def test_one_vehicle_through_four_regions():
    totals = totals_of([(4, 24, 20, 100)])  # 4 m/s: at 44 m after 10 s, and at 50 m after 11.5 s
    np.testing.assert_allclose(totals.seconds[0], [[6, 0], [1.5, 8.5]], atol=1e-12)
    np.testing.assert_allclose(totals.metres[0], [[24, 0], [6, 34]], atol=1e-12)
    density, flow, speed = totals.fields()
    assert (density[0, 0, 0], flow[0, 0, 0], speed[0, 0, 0]) == pytest.approx((6 / 500, 24 / 500, 4))
    assert density[0, 0, 1] == flow[0, 0, 1] == 0 and np.isnan(speed[0, 0, 1])


def test_a_vehicle_that_stands_on_an_edge_is_in_one_cell():
    np.testing.assert_array_equal(totals_of([(0, 20, 50, 50)]).seconds[0], [[0, 10], [0, 10]])


def clipped(move, times, cells):
    """The time in one region, in exact fractions and by another method."""
    t0, t1, x0, x1 = map(Fraction, move)
    speed = (x1 - x0) / (t1 - t0)
    entry, exit_ = sorted(t0 + (edge - x0) / speed for edge in cells)
    seconds = max(min(t1, times[1], exit_) - max(t0, times[0], entry), 0)
    return seconds, seconds * speed


def test_any_movements_agree_with_exact_fractions(monkeypatch):
    monkeypatch.setattr(edie, "_PIECES_AT_ONCE", 37)
    random = np.random.default_rng(1)
    t0, x0 = random.uniform(-5, 30, 60), random.uniform(-20, 120, 60)
    moves = np.column_stack([t0, t0 + random.uniform(0.1, 25, 60), x0, x0 + random.uniform(-30, 90, 60)])
    times, cells = range(0, 31, 6), range(0, 101, 20)
    totals = totals_of(moves, times, cells)
    for row, column in np.ndindex(5, 5):
        exact = np.sum([clipped(move, times[row : row + 2], cells[column : column + 2]) for move in moves], axis=0)
        found = totals.seconds[0, row, column], totals.metres[0, row, column]
        assert found == pytest.approx(exact.astype(float), abs=1e-11)


def test_a_bent_line_measures_along_its_legs():
    line = RoadLine(np.array([[0.0, 0], [100, 0], [100, 50]]))
    along, aside = line.locate(np.array([-5.0, 40, 103, 100]), np.array([1.0, -2, 30, 60]))
    assert (list(along), list(aside), line.length) == ([-5, 40, 130, 160], [1, -2, -3, 0], 150)


def test_degrees_have_their_published_lengths():
    east, north = LocalPlane(45.0, 7.0).metres(np.array([46.0]), np.array([8.0]))
    assert (east[0], north[0]) == pytest.approx((78_847, 111_132), abs=1)
