"""A run as an image, with no more rows or columns than the screen can show."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QObject, QRectF, QTimer, Signal

from hetaro_gui.state.background import Background, Task
from hetaro_gui.state.history import History
from solver.analysis.presence import drawn_field
from solver.io.figures.marks import Span
from solver.io.figures.time_means import TimeMeans

MOST_COLUMNS = 1000
_REST_MS = 80  # the wheel has stopped turning


class Raster:
    """Grows with the history. Rows that share a pixel are averaged, since Qt would show only one of them."""

    def __init__(self, history: History, pixels: int) -> None:
        self.history, self.pixels = history, pixels
        self.means = history.means

    def rows(self, name: str, quantity: str) -> np.ndarray:
        """The rows that are computed so far, from time 0 up. A speed is NaN where nobody is."""
        source = self.history.means.frames
        if len(source) and self.pixels < self.history.means.spans:
            if self.means is self.history.means:
                self.means = TimeMeans(source, self.pixels, MOST_COLUMNS)
            self.means.add(source)
        return drawn_field(self.means.frames, name, quantity)


class Part(NamedTuple):
    """What a zoomed map shows."""

    history: History
    stretch: Span
    period: Span
    pixels: int
    computed_until: float


class CloseUp(QObject):
    """The part that a zoomed map shows, at the screen's full resolution. It is computed in the background."""

    changed = Signal()

    def __init__(self, parent: QObject, background: Background) -> None:
        super().__init__(parent)
        self._background = background
        self.means: TimeMeans | None = None
        self.place = QRectF()  # of the rows, in metres and seconds
        self._wanted: Part | None = None
        self._task: Task | None = None
        self._rest = QTimer(self, interval=_REST_MS, singleShot=True)
        self._rest.timeout.connect(self._start)

    def want(self, part: Part | None) -> None:
        """None is the whole run, which needs no close-up."""
        if part == self._wanted:
            return
        if not (part and self._wanted and part.history is self._wanted.history):
            self.means = None  # never a part of another run
            self.changed.emit()
        self._wanted = part
        if self._task:
            self._task.cancel()
        self._rest.start() if part else self._rest.stop()

    def _start(self) -> None:
        if part := self._wanted:
            self._task = self._background.start("", lambda task: _compute(part, task), self._take)

    def _take(self, task: Task) -> None:
        if task.result:
            self.means, self.place = task.result
            self.changed.emit()


def _compute(part: Part, task: Task) -> tuple[TimeMeans, QRectF] | None:
    frames = part.history.frames_over(part.period)
    if len(frames) < 2:
        return None
    size = frames.scenario.road.length / frames.cells.shape[-1]
    first, end = int(part.stretch[0] / size), min(math.ceil(part.stretch[1] / size), frames.cells.shape[-1])
    frames = replace(frames, cells=frames.cells[..., first:end])
    means = TimeMeans(frames, part.pixels, MOST_COLUMNS, part.period)
    means.add(frames, task.pause)
    start, height = part.period[0] - 0.5 * means.interval, means.interval * len(means.frames)
    return (means, QRectF(first * size, start, (end - first) * size, height)) if height else None
