"""From the document to the frame on show: starts runs and plays them back."""

import math
import time

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from hetaro_gui.background import Background, Task
from hetaro_gui.document import Document
from hetaro_gui.forecast import Forecast
from hetaro_gui.preferences import Preferences
from hetaro_gui.references import References
from hetaro_gui.shock_watch import ShockWatch
from hetaro_gui.warm_up import WarmUp
from hetaro_gui.worker import Run
from solver import Scenario
from solver.results import Frames

_TICK_MS = 16
_OPENING_MS = 100  # background work waits until the window has been painted
_LONGEST_TICK = 0.25  # s; after a hold-up, playback goes on from where it was
_GROWTH_SECONDS = 0.1  # views of the whole run are refreshed no more often than this


class Session(QObject):
    """Each edit swaps in a new `run`, and views read only that one, so a stale frame cannot show.

    Views of the whole run read `outlook`, which during a drag is the latest forecast.
    """

    restarted = Signal()  # there is a new run
    grown = Signal()  # more of it is computed, or there is a new forecast
    moved = Signal()  # `frame` changed
    playing_changed = Signal()
    hovered = Signal(str)
    observed = Signal(object)  # field observations to show on the fundamental diagram, or None to remove them

    def __init__(self, document: Document, preferences: Preferences) -> None:
        super().__init__()
        self.document, self.preferences = document, preferences
        self.background = Background()
        self.run = Run(document.start)
        self.frame: Frames = document.start
        self.playing = False
        self.rate = 1.0
        self._pending_step: bool | None = None
        self._ticked = self._announced_at = self._furthest = 0.0
        self._unannounced = False
        self._timer = QTimer(self, interval=_TICK_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self.opening = QTimer(self, interval=_OPENING_MS, singleShot=True)
        self.opening.timeout.connect(self.look_ahead)
        self.forecast, self.warm_up = Forecast(self.background), WarmUp(self.background)
        self.references, self.shocks = References(self), ShockWatch(self)
        self.references.follow()
        self.forecast.landed.connect(self.grown)
        document.changed.connect(self._restart)
        preferences.changed.connect(self._follow_preference)

    @property
    def scenario(self) -> Scenario:
        return self.run.scenario

    @property
    def time(self) -> float:
        return float(self.frame.time[0])

    @property
    def horizon(self) -> float:
        """How far the map shows the run. Without the forecast, that is only as far as it has been seen."""
        return math.inf if self.preferences["forecast"] == "on" else self._furthest

    @property
    def outlook(self) -> Run:
        return self.forecast.draft or self.run

    @property
    def forecast_note(self) -> str:
        """Says so when `outlook` is coarser than the scenario."""
        draft, run = self.forecast.draft, self.run
        if not (draft and self.forecast.coarse):
            return ""
        cells, wanted = draft.scenario.run.cells, run.scenario.run.cells
        note = f"Coarse forecast: {f'{cells:,} of {wanted:,} cells' if cells < wanted else 'longer steps'}"
        return note + (f", refining {run.history.end / run.scenario.run.duration:.0%}" if run.computing else "")

    def _restart(self) -> None:
        released = self.document.scenario is self.scenario  # the end of a drag, which the forecast still describes
        if self.run is not self.references.pinned:
            self.run.cancel()
        self.run, self.frame = Run(self.document.start), self.document.start
        self._furthest = 0.0
        self._set_playing(False)
        if not (released or self.document.dragging):
            self.forecast.clear()
        self.look_ahead()
        self.shocks.clear()
        self.references.follow()
        self.restarted.emit()

    def look_ahead(self) -> None:
        """Start what can be computed before it is asked for."""
        self.warm_up.want(self.scenario.scheme)
        if self.preferences["forecast"] == "on":
            self.forecast.request(self.document.start) if self.document.dragging else self.compute()

    def _follow_preference(self, key: str) -> None:
        if key == "forecast":
            self.forecast.clear()
            self._furthest = self.time
            self.look_ahead()

    def compute(self) -> None:
        """Start the run, if it has not started, without playing it."""
        if self.run.task is None:
            self.run.start(self.background, self._on_end)
            self._unannounced = True
            self._wake()

    def _on_end(self, task: Task) -> None:
        self._tick()  # at once, and not at the timer's next beat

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
            self.frame, self._furthest = self.run.history.at(at), max(self._furthest, at)
            self.moved.emit()

    def play(self) -> None:
        if self.time >= self.scenario.run.duration:
            self._show(0.0)
        self.compute()
        self.forecast.clear()  # the map shows what is played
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
        self.background.make_way()
        run, now = self.run, time.monotonic()
        computing = run.computing  # read first: what follows then sees everything that an ended thread left
        elapsed, self._ticked = min(now - self._ticked, _LONGEST_TICK), now
        if self._unannounced and (not computing or now > self._announced_at + _GROWTH_SECONDS):
            self._unannounced, self._announced_at = computing, now
            if run.task and not computing:
                self.forecast.clear()
            self.grown.emit()
            self.shocks.search()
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
        self.background.make_way()  # for the painting that follows

    def close(self) -> None:
        self._timer.stop()
        self.opening.stop()
        self.document.blockSignals(True)  # a late edit, as the focus leaves, must not start a thread
        self.background.stop_all()
