"""Lines on the space-time map."""

import numpy as np

from solver.scenario.profiles import Array


def on_road(x: Array, time: Array, ring_length: float | None) -> tuple[Array, Array]:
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
