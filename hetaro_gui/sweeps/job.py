"""A sweep that runs in the background."""

import time
from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer, Signal

from hetaro_gui.state.background import Background, Task
from solver import Sweep

_TICK_MS = 250


class Job(QObject):
    """One sweep at a time. `advanced` comes several times a second while it runs, and once when it has stopped."""

    advanced = Signal()
    refused = Signal(str)  # the next sweep could not be made, and the one before stays

    def __init__(self, background: Background, title: str) -> None:
        super().__init__()
        self._background, self._title = background, title
        self.sweep: Sweep | None = None
        self.error = ""
        self._task: Task | None = None
        self._making: Task | None = None
        self._waiting: Sweep | None = None
        self._began = (0.0, 0.0)  # the clock and the fraction when runs were last seen not to have begun
        # A timer, since a cancelled task reports to nobody, and the status bar can cancel it too.
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._tick)

    @property
    def running(self) -> bool:
        return self._task is not None or self._making is not None

    def begin(self, make: Callable[[], Sweep], made: Callable[[], None]) -> None:
        """Start a new sweep. It is made in the background too, since a study first computes its capacities."""

        def done(task: Task) -> None:
            self._making = None
            if task.error:
                self.refused.emit(task.error)
            else:
                made()
                self.start(task.result)

        self.cancel()
        self.error = ""
        self._making = self._background.start(self._title, lambda task: make(), done)
        self._timer.start()

    def start(self, sweep: Sweep) -> None:
        """Do what is left of `sweep`, as soon as the one before it has stopped."""
        if self._task is not None:
            self._task.cancel()
            self._waiting = sweep
            return
        self.sweep, self.error, self._began = sweep, "", (time.monotonic(), sweep.finished.mean())
        self.advanced.emit()  # the charts are built before the runs compete for the interpreter
        self._task = self._background.start(
            self._title, lambda task: sweep.run(progress=lambda _: task.report(sweep.fraction))
        )
        self._timer.start()
        self.advanced.emit()

    def cancel(self) -> None:
        self._waiting = None
        for task in filter(None, (self._making, self._task)):
            task.cancel()

    def close(self) -> None:
        self.cancel()
        self._timer.stop()

    def _tick(self) -> None:
        if self._making is not None and self._making.cancelled:
            self._making = None
        if self._task is not None and self._task.isFinished():
            self.error, self._task = self._task.error, None
            if waiting := self._waiting:
                self._waiting = None
                self.start(waiting)
        if not self.running:
            self._timer.stop()
        self.advanced.emit()

    @property
    def status(self) -> str:
        if self.sweep is None or self._task is None:
            return "" if self.sweep is None else self.sweep.status
        (since, before), now, done = self._began, time.monotonic(), self.sweep.fraction
        if done <= before:
            self._began = (now, before)
            return "Starting; the first time takes longer…"
        left = (now - since) * (1 - done) / (done - before)
        wait = f"{left / 3600:.1f} h" if left > 5400 else f"{left / 60:.0f} min" if left > 90 else f"{left:.0f} s"
        return self.sweep.status + (f"; about {wait} left" if now - since > 2 and left > 2 else "")
