"""From the document to the frame on show: starts runs and plays them back."""

import math
import time

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from hetaro_gui.background import Background
from hetaro_gui.document import Document
from hetaro_gui.preferences import Preferences
from hetaro_gui.worker import Run
from solver import Scenario
from solver.results import Frames

_TICK_MS = 16
_LONGEST_TICK = 0.25  # s; after a hold-up, playback goes on from where it was
_GROWTH_SECONDS = 0.1  # views of the whole run are refreshed no more often than this


class Session(QObject):
    """Each edit swaps in a new `run`, and views read only that one, so a stale frame cannot show."""

    restarted = Signal()  # there is a new run
    grown = Signal()  # more of it is computed
    moved = Signal()  # `frame` changed
    playing_changed = Signal()
    hovered = Signal(str)

    def __init__(self, document: Document, preferences: Preferences) -> None:
        super().__init__()
        self.document, self.preferences = document, preferences
        self.background = Background()
        self.run = Run(document.start)
        self.frame: Frames = document.start
        self.playing = False
        self.rate = 1.0
        self._pending_step: bool | None = None
        self._ticked = self._announced_at = 0.0
        self._unannounced = False
        self._timer = QTimer(self, interval=_TICK_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        document.changed.connect(self._restart)

    @property
    def scenario(self) -> Scenario:
        return self.run.scenario

    @property
    def time(self) -> float:
        return float(self.frame.time[0])

    def _restart(self) -> None:
        self.run.cancel()
        self.run, self.frame = Run(self.document.start), self.document.start
        self._set_playing(False)
        self.restarted.emit()

    def compute(self) -> None:
        """Start the run, if it has not started, without playing it."""
        if self.run.task is None:
            self.run.start(self.background)
            self._unannounced = True
            self._wake()

    def _wake(self) -> None:
        self._ticked = time.monotonic()
        if not self._timer.isActive():
            self._timer.start()

    def _set_playing(self, playing: bool) -> None:
        self._pending_step = None
        if playing != self.playing:
            self.playing = playing
            self.playing_changed.emit()

    def _show(self, at: float) -> None:
        if at != self.time:
            self.frame = self.run.history.at(at)
            self.moved.emit()

    def play(self) -> None:
        if self.time >= self.scenario.run.duration:
            self._show(0.0)
        self.compute()
        self._set_playing(True)
        self._wake()

    def pause(self) -> None:
        self.seek(self.time)

    def toggle(self) -> None:
        self.pause() if self.playing else self.play()

    def seek(self, at: float, reach: float = 0.0) -> None:
        """Pause on the computed frame nearest to `at`, or on a recorded one within `reach` seconds."""
        self._set_playing(False)
        recorded = self.run.history.nearest(at, recorded_only=True)
        self._show(recorded if abs(recorded - at) <= reach else self.run.history.nearest(at))

    def reset(self) -> None:
        self.seek(0.0)

    def step(self, direction: int = 1, fine: bool = False) -> None:
        """Go to the next or the previous recorded frame, or with `fine` to any that is kept."""
        self._set_playing(False)
        self.compute()
        computing, history = self.run.computing, self.run.history
        frames = history.frames
        times = frames.time if fine or history.thinned else frames.time[frames.recorded]
        beyond = times[times > self.time] if direction > 0 else times[times < self.time][::-1]
        if beyond.size:
            self._show(float(beyond[0]))
        elif direction > 0 and computing:
            self._pending_step = fine

    def _tick(self) -> None:
        run, now = self.run, time.monotonic()
        computing = run.computing  # read first: what follows then sees everything that an ended thread left
        elapsed, self._ticked = min(now - self._ticked, _LONGEST_TICK), now
        if self._unannounced and (not computing or now > self._announced_at + _GROWTH_SECONDS):
            self._unannounced, self._announced_at = computing, now
            self.grown.emit()
        if self._pending_step is not None:
            self.step(1, self._pending_step)
        if self.playing:
            # Even at full speed, a run that is already computed takes a second, so that it is seen.
            rate = self.rate if math.isfinite(self.rate) else max(self.scenario.run.duration, 100.0)
            self._show(min(self.time + rate * elapsed, run.history.end))
            if not computing and self.time >= run.history.end:
                self._set_playing(False)
        if not (computing or self.playing):
            self._timer.stop()

    def close(self) -> None:
        self._timer.stop()
        self.background.stop_all()
