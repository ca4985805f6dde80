"""The marks that elements leave on a road seen from above. The plan, the road view and the animation share them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.analysis.traffic import taper
from solver.elements.element import Stretch, WidthChange
from solver.elements.motorcycle_lane import MotorcycleLane
from solver.elements.side_road import SideRoad
from solver.elements.signal import Signal
from solver.elements.speed_limit import SpeedLimit
from solver.inputs.profiles import Array
from solver.io.vehicle_shapes import ASPHALT
from solver.scenario import Scenario

# On asphalt: what is kept for motorcycles, what is blocked for a time, and the edges of a speed limit.
MOTORCYCLES_ONLY, BLOCKED, LIMITED = "#75502f", "#d9b83c", "#f08c86"
_SAMPLES = 40  # along a mark, so that it follows the bends of a ring
_SIDE_ROAD = 7.0  # m wide


class Patch(NamedTuple):
    """A polygon in metres: along the road, and to the right of its middle."""

    x: Array
    side: Array
    colour: str


def span_of(scenario: Scenario, stretch: Stretch) -> tuple[float, float]:
    """Where its first cell begins and its last one ends."""
    cells = stretch.cells(scenario.grid)
    return cells.start * scenario.cell_size, cells.stop * scenario.cell_size


def _along(span: tuple[float, float], corners: Array) -> Array:
    return np.union1d(np.linspace(*span, _SAMPLES), corners[(corners > span[0]) & (corners < span[1])])


def _band(x: Array, one: Array, other: Array, colour: str) -> Patch:
    return Patch(np.r_[x, x[::-1]], np.r_[one, other[::-1]], colour)


def lasting_marks(scenario: Scenario, outline: tuple[Array, Array], pixel: tuple[float, float]) -> Iterator[Patch]:
    """Side roads, motorcycle lanes and boxes. `pixel` is the metres in one, along the road and across it."""
    for face in scenario.side_faces() if scenario.elements(SideRoad) else ():
        reach = max(0.5 * _SIDE_ROAD, 5 * pixel[0])
        x = face * scenario.cell_size + reach * np.array([-1.8, -1, -1, 1, 1, 1.8])
        half = 0.5 * np.interp(x[2], *outline)
        yield Patch(x, half + pixel[1] * np.array([1.5, 6, 13, 13, 6, 1.5]), ASPHALT)
    for lane in scenario.elements(MotorcycleLane):
        half = 0.5 * np.interp(x := _along(span_of(scenario, lane), outline[0]), *outline)
        yield _band(x, half, np.maximum(half - lane.width, -half), MOTORCYCLES_ONLY)
    for signal in (each for each in scenario.elements(Signal) if each.motorcycle_box):
        line, back = scenario.grid.snapped(signal.position), signal.stop_lines(scenario.grid)[-1].position
        for span in [(back, line)] if back <= line else [(back, scenario.road.length), (0.0, line)]:
            half = 0.5 * np.interp(x := _along(span, outline[0]), *outline)
            yield _band(x, -half, half, MOTORCYCLES_ONLY)


def marks_at(
    scenario: Scenario, outline: tuple[Array, Array], pixel: tuple[float, float], time: float | None, stretch: float = 1
) -> Iterator[Patch]:
    """The speed limits and the timed changes of width that hold at `time`, or with None all of them."""
    for change in scenario.elements(WidthChange):
        if change.takes_hold and (time is None or change.holds_at(time)):
            start, end = span_of(scenario, change)
            usual = float(np.interp(0.5 * (start + end), *outline))
            run = taper(usual - change.width, end - start, stretch) if 0 < change.width < usual else 0.0
            x = _along((start, end), np.array([start + run, end - run]))
            edge = 0.5 * np.interp(x, *outline)
            part = np.clip(np.minimum(x - start, end - x) / run, 0, 1) if run else 1.0
            open_to = edge + part * (0.5 * change.width - edge)
            for side in (-1, 1):
                yield _band(x, side * edge, side * open_to, BLOCKED if change.width < usual else ASPHALT)
    for limit in scenario.elements(SpeedLimit):
        if time is None or limit.holds_at(time):
            half = 0.5 * np.interp(x := _along(span_of(scenario, limit), outline[0]), *outline)
            for side in (-1, 1):
                yield _band(x, side * half, side * (half + 2 * pixel[1]), LIMITED)
