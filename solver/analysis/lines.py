"""Lines on the space-time map."""

import numpy as np
from numpy.typing import NDArray

from solver.inputs.profiles import Array
from solver.scenario import Scenario


def drawable(scenario: Scenario, line: NDArray[np.int64], x: Array, time: Array) -> tuple[Array, Array]:
    """Points in order of time, each with its line's number, as x and t with NaN between lines.

    On a ring x counts whole laps. On an open road a line's last point may lie beyond an end; it is cut there.
    """
    order, length = np.argsort(line, kind="stable"), scenario.road.length
    line, x, time = line[order], x[order], time[order]
    ring = scenario.road.ends == "ring"
    if not ring:
        off = np.flatnonzero((x < 0) | (x > length))
        edge = np.clip(x[off], 0, length)
        time[off] += (time[off - 1] - time[off]) * (edge - x[off]) / (x[off - 1] - x[off])
        x[off] = edge
    breaks = np.flatnonzero(np.diff(line)) + 1
    return folded(np.insert(x, breaks, np.nan), np.insert(time, breaks, np.nan), length if ring else None)


def folded(x: Array, time: Array, ring_length: float | None) -> tuple[Array, Array]:
    """Fold lines onto a ring. Each runs up to the seam and, after a NaN, goes on from its other side."""
    if ring_length is None:
        return x, time
    lap = np.floor(x / ring_length)
    before = np.flatnonzero(np.abs(np.diff(lap)) > 0)
    laps = np.abs(lap[before + 1] - lap[before]).astype(int)
    nth = np.arange(laps.sum()) - np.repeat(np.cumsum(laps) - laps, laps)
    before = np.repeat(before, laps)
    forward = x[before + 1] > x[before]
    seam = ring_length * (lap[before] + np.where(forward, nth + 1, -nth))
    when = time[before] + (time[before + 1] - time[before]) * (seam - x[before]) / (x[before + 1] - x[before])
    gap, where = np.full(len(before), np.nan), np.repeat(before + 1, 3)
    ends = np.column_stack([ring_length * forward, gap, ring_length * ~forward]).ravel()
    return np.insert(x % ring_length, where, ends), np.insert(time, where, np.column_stack([when, gap, when]).ravel())
