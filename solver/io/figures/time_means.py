"""The rows of a space–time map. Each is a mean over time, since snapshots can fall in step with a signal."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from solver.inputs.profiles import Array
from solver.io.figures.plots import COLUMNS, block_means
from solver.results import Frames

SPANS = 600  # no more than a printed map has pixels
_LONGEST_WATCH = 1.0  # s
_FRAMES_AT_ONCE, _ROWS_AT_ONCE = 256, 48  # they bound the table of weights, most of which are zero
_VALUES_AT_ONCE = 200_000  # so that they stay in the processor's cache, and pauses come often
_LEAST_DENSITY = np.finfo(np.float32).tiny
_DENSITY, _SPEED = np.s_[..., 0:-1:2, :], np.s_[..., 1:-1:2, :]  # of every class, in Frames.cells


def watch_interval(interval: float, steady: float = 0.0) -> float:
    """The longest even part of `interval` at which frames give true means, if they change little within `steady`."""
    return interval / math.ceil(interval / max(_LONGEST_WATCH, steady))


def _weights(time: Array, edges: Array) -> Array:
    """The trapezoidal rule: the seconds that each frame counts for between each two edges, as [row, frame]."""
    step = time[1:] - time[:-1]
    part = np.minimum(np.maximum((edges[:, None] - time[:-1]) / step, 0.0), 1.0)
    whole, late = ((each[1:] - each[:-1]) * step for each in (part, 0.5 * part * part))
    weights = np.zeros((len(edges) - 1, len(time)))
    weights[:, :-1] = whole - late
    weights[:, 1:] += late
    return weights


class TimeMeans:
    """Means around `spans` + 1 evenly spaced times, in memory that grows with neither the duration nor the grid.

    They cover the run, or a `period` of it that begins no earlier than `start`.
    Speed is weighted by density, so density times speed is the mean flow. One thread may add while another reads.
    """

    def __init__(
        self, start: Frames, spans: int = SPANS, columns: int = COLUMNS, period: tuple[float, float] | None = None
    ) -> None:
        begin, end = period or (0.0, start.scenario.run.duration)
        self.spans, self.interval, self._columns = spans, (end - begin) / spans, columns
        self._edges = np.r_[begin, begin + (np.arange(spans) + 0.5) * self.interval, end]
        self._time, self._latest = start.time[:1], self._integrands(start.cells[:1])
        self._sum = np.zeros_like(self._latest[0])  # of the row that is not yet complete
        recorded, gauges = (np.broadcast_to(a[0], (spans + 1, *a.shape[1:])) for a in (start.recorded, start.gauges))
        cells = np.empty((spans + 1, *self._sum.shape), dtype=np.float32)
        self._rows = replace(
            start, time=np.linspace(begin, end, spans + 1), recorded=recorded, cells=cells, gauges=gauges
        )
        self._filled = 0

    @property
    def frames(self) -> Frames:
        """The rows that are complete. On a fine grid they have fewer cells than their scenario."""
        return self._rows.take(slice(self._filled))

    @property
    def end(self) -> float:
        """The time of the latest frame that it has taken in."""
        return float(self._time[0])

    def row_at(self, time: float) -> tuple[Frames, float, float]:
        """The row that holds `time`, with its start and end. It has no frame until it is complete."""
        row = min(max(round((time - self._edges[0]) / self.interval), 0), self.spans)
        return self.frames.take(slice(row, row + 1)), self._edges[row], self._edges[row + 1]

    def state(self) -> tuple[int, Array, Array, Array]:
        """How far it has come, for `take_over`."""
        return self._filled, self._time, self._latest, self._sum

    def take_over(self, other: "TimeMeans", state: tuple[int, Array, Array, Array]) -> None:
        """Go on from where `other`, which has the same rows, was at that `state`."""
        self._rows.cells[: state[0]] = other._rows.cells[: state[0]]
        self._time, self._latest, self._sum = state[1:]
        self._filled = state[0]

    def add(self, batch: Frames, pause: Callable[[], None] = lambda: None) -> None:
        """Take in the frames that are later than those so far. `pause` is called now and then."""
        end = int(np.searchsorted(batch.time, self._time[0], "right"))
        most = min(_FRAMES_AT_ONCE, 1 + _VALUES_AT_ONCE // math.prod(batch.cells.shape[1:]))
        while (first := end) < len(batch):
            end = int(np.searchsorted(batch.time, batch.time[first] + _ROWS_AT_ONCE * self.interval, "right"))
            some = slice(first, end := min(end, first + most))
            self._integrate(batch.time[some], batch.cells[some])
            pause()

    def _integrands(self, cells: Array) -> Array:
        """Density, flow and occupancy, as finely as the rows hold them."""
        values: Any = cells.astype(np.float32)
        values[_SPEED] *= values[_DENSITY]
        return block_means(values, self._columns).astype(np.float32, copy=False)

    def _integrate(self, time: Array, cells: Array) -> None:
        time, values = np.concatenate([self._time, time]), self._integrands(cells)
        first, end = self._filled, int(np.searchsorted(self._edges, time[-1], "right")) - 1
        edges = self._edges[first : end + 2]
        weights = (_weights(time, edges) / (edges[1:] - edges[:-1])[:, None]).astype(np.float32)
        means = self._rows.cells[first : first + len(weights)]
        np.matmul(weights[:, 1:], values.reshape(len(values), -1), out=means.reshape(len(means), -1))
        reach = int(np.searchsorted(edges, time[1]))  # the rows that the frame before these counts for
        means[:reach] += weights[:reach, 0, None, None] * self._latest
        means[0] += self._sum
        self._time, self._latest, self._sum = time[-1:], values[-1:].copy(), means[-1].copy()
        rows = means[: end - first]
        rows[_SPEED] /= np.maximum(rows[_DENSITY], _LEAST_DENSITY)
        self._filled = end  # last, so that a reader never sees a row half written
