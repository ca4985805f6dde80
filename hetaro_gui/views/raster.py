"""A run as an image: even rows of time, and no more columns than a screen has."""

import numpy as np

from hetaro_gui.history import History

ROWS = 400
_MOST_COLUMNS = 1000


class Raster:
    """Grows with the history; a row is computed once."""

    def __init__(self, history: History, name: str, quantity: str) -> None:
        self.history, self.field = history, (name, quantity)
        run = history.frames.scenario.run
        self._times = (np.arange(ROWS) + 0.5) * run.duration / ROWS
        columns = min(run.cells, _MOST_COLUMNS)
        self._starts = np.arange(columns) * run.cells // columns
        self._values = np.zeros((ROWS, columns), dtype=np.float32)
        self._filled = 0

    def rows(self) -> np.ndarray:
        """The rows that are computed so far, from time 0 up."""
        frames = self.history.frames
        times = self._times[self._filled : np.searchsorted(self._times, frames.time[-1], side="right")]
        if times.size:
            after = np.searchsorted(frames.time, times)
            needed = slice(after[0] - 1, after[-1] + 1)
            values = frames.take(needed).field(*self.field)
            if values.shape[1] > len(self._starts):
                sizes = np.diff(self._starts, append=values.shape[1])
                values = np.add.reduceat(values, self._starts, axis=1) / sizes
            values = values.astype(np.float32)
            early, late = (values[after - needed.start - back] for back in (1, 0))
            part = (times - frames.time[after - 1]) / (frames.time[after] - frames.time[after - 1])
            self._values[self._filled : self._filled + len(times)] = early + part.astype(np.float32)[:, None] * (
                late - early
            )
            self._filled += len(times)
        return self._values[: self._filled]
