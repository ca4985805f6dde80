"""Edie's definitions: density, flow and speed from the time spent and the distance travelled in a region.

Edie (1963), "Discussion of traffic stream measurements and definitions". A vehicle moves evenly between two samples.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from solver.inputs.profiles import Array

_PIECES_AT_ONCE = 300_000


def _regions(edges: Array, low: Array, high: Array) -> tuple[Any, Any]:
    """For each span, the first region that it enters and how many. Region -1 is before the first edge."""
    first = np.searchsorted(edges, low, "right") - 1
    return first, np.maximum(np.searchsorted(edges, high, "left") - first, 1)


def _pieces(edges: Array, low: Array, high: Array) -> Iterator[tuple[Any, Any, Array, Array]]:
    """Cut spans at the edges. Of each piece between the outer edges: its span, its region, and its two ends."""
    first, count = _regions(edges, low, high)
    cuts = np.searchsorted(np.cumsum(count), np.arange(_PIECES_AT_ONCE, count.sum(), _PIECES_AT_ONCE))
    for spans in np.split(np.arange(len(low)), cuts):
        counts = count[spans]
        span = np.repeat(spans, counts)
        region = first[span] + np.arange(len(span)) - np.repeat(np.cumsum(counts) - counts, counts)
        inside = (region >= 0) & (region < len(edges) - 1)
        span, region = span[inside], region[inside]
        yield span, region, np.maximum(low[span], edges[region]), np.minimum(high[span], edges[region + 1])


class Totals:
    """Vehicle-seconds and vehicle-metres by [class, interval, cell]. Movements may be added in any order."""

    def __init__(self, classes: int, time_edges: Array, cell_edges: Array) -> None:
        self.time_edges, self.cell_edges = time_edges, cell_edges
        self.seconds = np.zeros((classes, len(time_edges) - 1, len(cell_edges) - 1))
        self.metres = np.zeros_like(self.seconds)

    def add(self, classes: Any, t0: Array, t1: Array, x0: Array, x1: Array) -> None:
        """Movements from (t0, x0) to (t1, x1), with t1 > t0. Moving backwards takes distance away."""
        speed = (x1 - x0) / (t1 - t0)
        for move, interval, began, ended in _pieces(self.time_edges, t0, t1):
            here = x0[move] + speed[move] * (began - t0[move])
            there = x1[move] - speed[move] * (t1[move] - ended)
            low, high = np.minimum(here, there), np.maximum(here, there)
            for piece, cell, start, end in _pieces(self.cell_edges, low, high):
                whole = (high - low)[piece]
                share = np.divide(end - start, whole, out=np.ones(len(piece)), where=whole > 0)
                place = np.ravel_multi_index((classes[move[piece]], interval[piece], cell), self.seconds.shape)
                np.add.at(self.seconds.reshape(-1), place, share * (ended - began)[piece])
                np.add.at(self.metres.reshape(-1), place, share * (there - here)[piece])

    def fields(self) -> tuple[Array, Array, Array]:
        """Density (veh/m), flow (veh/s) and speed (m/s). There is no speed where nobody was."""
        area = np.outer(np.diff(self.time_edges), np.diff(self.cell_edges))
        # A vehicle that passes exactly through a corner leaves a trace of rounding in the next region.
        present = self.seconds > 1e-9
        speed = np.divide(self.metres, self.seconds, out=np.full_like(self.seconds, np.nan), where=present)
        return self.seconds * present / area, self.metres * present / area, speed
