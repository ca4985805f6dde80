"""Whole runs that keep up with a drag."""

import time

from PySide6.QtCore import QObject, Signal

from hetaro_gui.background import Background, Task
from hetaro_gui.worker import Run
from solver import ScenarioError
from solver.analysis.draft import draft_of
from solver.engine import choice
from solver.results import Frames
from solver.simulation import first_frame

_FRAMES = 130
_PATIENCE = 1.0  # s; a draft that takes longer gives way to a newer one unfinished


class Forecast(QObject):
    """One draft at a time. When it ends the newest request starts, and those in between are dropped.

    Cancelling on every move of the mouse would never let one finish.
    """

    landed = Signal()

    def __init__(self, background: Background) -> None:
        super().__init__()
        self._background = background
        self.draft: Run | None = None  # the latest that is finished
        self.coarse = False  # whether that is cut down from what was asked for
        self._working: Run | None = None
        self._asked: Frames | None = None
        self._waiting: Frames | None = None
        self._began = 0.0

    def request(self, start: Frames) -> None:
        self._waiting = start
        if self._working and time.monotonic() > self._began + _PATIENCE:
            self._stop()
        self._start_next()

    def clear(self) -> None:
        self._stop()
        self.draft = self._waiting = None

    def _stop(self) -> None:
        if self._working:
            self._working.cancel()
        self._working = None

    def _start_next(self) -> None:
        if self._working or self._waiting is None:
            return
        self._asked = asked = self._waiting
        self._waiting, self._began = None, time.monotonic()
        draft = draft_of(asked.scenario, choice.at_hand(asked.scenario))
        try:
            self._working = Run(asked if draft is asked.scenario else first_frame(draft), _FRAMES)
        except ScenarioError:
            self.draft = None
            return
        self._working.start(self._background, self._finish)

    def _finish(self, task: Task) -> None:
        run, self._working = self._working, None
        if run and self._asked:
            self.draft, self.coarse = None if task.error else run, run.scenario is not self._asked.scenario
        self._start_next()
        self.landed.emit()
