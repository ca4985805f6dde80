"""From the document to the frame on show: starts runs and plays them back."""

import math
import time
from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from hetaro_gui.state.background import Background, Task
from hetaro_gui.state.checkpoints import Checkpoints
from hetaro_gui.state.document import Document
from hetaro_gui.state.forecast import Forecast
from hetaro_gui.state.pace import SpareTime, eased, is_close_behind
from hetaro_gui.state.preferences import Preferences
from hetaro_gui.state.run import Run
from hetaro_gui.state.warm_up import WarmUp
from solver import Scenario
from solver.results import Frames

_TICK_MS = 16
_TASKS_TURN_MS = 7  # between two frames that leave no time otherwise
_SLOW_TICK_MS = 25  # while playback waits for numpy, which computes only between frames
_SLOW_SECONDS = 3.0  # after an edit in mid-run, in which it waits so
_REST_MS = 30  # after the last move of a drag, a coarse forecast is refined
_LONG_REST_MS = 500  # after a fine forecast, the run starts too; it would slow a move that came meanwhile
_LONGEST_TICK = 0.25  # s; after a hold-up, playback goes on from where it was
_GROWTH_SECONDS = 0.1  # views of the whole run are refreshed no more often than this
_PATIENCE = 0.4  # s for which the run before an edit may stand in for the new one without a word


def _look_alike(one: Scenario, other: Scenario) -> bool:
    """Whether the frames of one can be drawn in the plots of the other."""
    return (one.classes, one.road.length, one.road.ends) == (other.classes, other.road.length, other.road.ends)


class Playback(QObject):
    """Each edit swaps in a new `run`, and keeps the time and the playing.

    Until that run has come to the time on show, `frame` stays as it was, or during a drag comes from the forecast.
    Views of the whole run read `outlook`, which meanwhile is the latest forecast or the run before.
    """

    restarted = Signal()  # there is a new run
    grown = Signal()  # more of it is computed, or there is a new forecast
    moved = Signal()  # `frame` changed
    playing_changed = Signal()
    closed = Signal()  # the main window is closing, and every thread has ended

    def __init__(self, document: Document, preferences: Preferences) -> None:
        super().__init__()
        self.document, self.preferences = document, preferences
        self.background = Background()
        preferences.impose(document.scenario.view)
        self.run = Run(document.start)
        self.pinned: Run | None = None  # it goes on computing after an edit
        self.frame = self.past = self.run.history.frames  # `past` holds the earlier frames of the same run
        self.held = False  # the clock stands still under the user's hand
        self._source: Run | None = self.run  # of the frame
        self._due: float | None = None  # the time on show, while the run has yet to reach it
        self._run_before: Run | None = None
        self._checkpoints: Checkpoints | None = None
        self._dragged: Scenario | None = None  # the latest preview
        self.playing = False
        self.rate = 1.0
        self._pending_step: bool | None = None
        self._ticked = self._announced_at = self._restarted_at = self._furthest = 0.0
        self._unannounced = False
        self._spare_time = SpareTime(self.background)
        self._timer = QTimer(self, interval=_TICK_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._on_beat)
        self.opening = QTimer(self, singleShot=True)  # background work waits until the window has been painted
        self.opening.timeout.connect(self.look_ahead)
        self._rest = QTimer(self, interval=_REST_MS, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._rest.timeout.connect(self._refine)
        self._long_rest = QTimer(self, interval=_LONG_REST_MS, singleShot=True)
        self._long_rest.timeout.connect(self.compute)
        self.forecast, self.warm_up = Forecast(self.background), WarmUp(self.background)
        self.forecast.landed.connect(self._take_forecast)
        self.forecast.refined.connect(self._long_rest.start)
        document.opening.connect(self._start_afresh)
        document.changing.connect(self.background.make_way)
        document.previewing.connect(self._forecast_at_once)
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
        return self.forecast.draft or self._run_before or self.run

    @property
    def behind(self) -> bool:
        """Whether the run has yet to reach the time on show."""
        return self._due is not None

    @property
    def waiting_note(self) -> str:
        """Says so when the frame on show has been left from the run before for long enough to mislead."""
        if not (self._due and self.run.computing and time.monotonic() > self._restarted_at + _PATIENCE):
            return ""
        return f"Computing the new run up to t = {self._due:.4g} s: {min(self.run.history.end / self._due, 1):.0%}"

    @property
    def forecast_note(self) -> str:
        """Says so when `outlook` is coarser than the scenario."""
        draft, run = self.forecast.draft, self.run
        asked = self.document.scenario.run
        if not (draft and (self.forecast.coarse or run.scenario.run.cells < asked.cells)):
            return self.waiting_note
        cells, cuts = draft.scenario.run.cells, ["one direction"] * draft.one_way
        if cells < asked.cells:
            cuts.insert(0, f"{cells:,} of {asked.cells:,} cells")
        elif draft.scenario.run != asked or not cuts:
            cuts.insert(0, "longer steps")
        note = f"Coarse forecast: {', '.join(cuts)}"
        return note + (f", refining {run.history.end / run.scenario.run.duration:.0%}" if run.computing else "")

    def _start_afresh(self, scenario: Scenario) -> None:
        self.held, self._checkpoints = False, None
        self.reset()
        self.preferences.impose(scenario.view)
        self._source = None  # nothing on show is of the new scenario, even if only its view differs

    def _forecast_at_once(self, scenario: Scenario) -> None:
        """Its steps then run while the window does all the rest of a move."""
        if self.preferences["forecast"] == "on":
            self.background.make_way()
            self.forecast.request(scenario)

    def _restart(self) -> None:
        self.background.make_way()
        new, old = self.document.scenario, self.scenario
        new_view = self._source is not None and new.view != old.view
        aside = new_view or (self._source is not None and new.option != old.option)
        if aside and new.model_copy(update={"view": old.view, "option": old.option, "format": old.format}) == old:
            self.run.scenario = new
        elif new is old is self._dragged and self._source is not None and self.run.task:
            self._keep_run()
        else:
            self._swap_run(new, old)
        self._dragged = new if self.document.dragging else None
        if new_view:
            self.preferences.impose(new.view)

    def _keep_run(self) -> None:
        """The drag ends where the mouse has rested, so its run has begun already."""
        self._unannounced = True
        self._wake()
        self.restarted.emit()

    def _swap_run(self, new: Scenario, old: Scenario) -> None:
        at, outlook = min(self.time if self._due is None else self._due, new.run.duration), self.outlook
        if self.run is not self.pinned:
            self.run.cancel()
        if self.run.checkpoints.kept:
            self._checkpoints = self.run.checkpoints
        if self.run is self.pinned and self.run.complete:  # it stays, and its checkpoints need not
            self.run.checkpoints = Checkpoints(self.run.history)
        self._long_rest.stop()
        self.run = Run(self.document.start, earlier=self._checkpoints)
        self._furthest, self._restarted_at, self._pending_step = at, time.monotonic(), None
        self._due = at if at or self.playing else None
        smooth = at > 0 and _look_alike(new, self.frame.scenario) and self.time <= new.run.duration
        self._run_before = outlook if smooth and outlook.scenario.run.duration == new.run.duration else None
        if not smooth:
            self.frame = self.past = self.run.history.frames
            self._source = self.run
        forecasting = self.document.dragging and self.preferences["forecast"] == "on"
        if forecasting and (self._dragged or not at) and outlook.complete and not self.forecast.draft:
            self.forecast.stand_in(outlook)  # or the map would be empty until the next draft
        elif not (new is old or new is self._dragged or self.document.dragging):  # after a drag, it still holds
            self.forecast.clear()
        self.look_ahead()
        self.restarted.emit()

    def hold(self, computed: bool) -> None:
        """Stop the clock for an edit, at a time that is short to write, or with `computed` beside a computed frame."""
        if not self.behind:
            at = self.run.history.nearest(self.time) if computed else self.time
            self._show(min(round(at, 4), self.run.history.end))
        self.held = True

    def let_go(self) -> None:
        self.held = False
        self._wake()

    def show_ahead(self, frames: Frames) -> None:
        """Show the last of `frames`, which the new run has yet to compute."""
        self.frame, self.past, self._source = frames.take([-1]), frames, self.run
        self.moved.emit()

    def _refine(self) -> None:
        """Once the mouse rests in mid-drag and its coarse forecast is on show, start a fine one, or else the run."""
        forecast = self.forecast
        if self._rest.isActive() or forecast.busy or self.scenario is not self.document.scenario or self.run.task:
            return
        # A frame after time 0 needs the run itself, since a draft keeps too few.
        if forecast.draft and forecast.coarse and (self.behind or not forecast.refine(self.scenario)):
            self.compute()

    def _take_forecast(self) -> None:
        self.grown.emit()
        self._refine()
        self.background.make_way()
        if self.behind and not self.held:
            self._advance(0.0, self.run.computing)

    def look_ahead(self) -> None:
        """Start what can be computed before it is asked for."""
        self.warm_up.want(self.scenario)
        if self.preferences["forecast"] == "on" or self.behind:
            if self.document.dragging:
                self._rest.start()
                self.forecast.request(self.scenario)
            else:
                self.compute()

    def _follow_preference(self, key: str) -> None:
        if key == "forecast":
            self.forecast.clear()
            self._furthest = self.time
            self.look_ahead()

    def compute(self) -> None:
        """Start the run, if it has not started, without playing it."""
        if self.run.task is None:
            self.forecast.stop_refining()
            self.run.start(self.background, self._on_end)
            self._unannounced = True
            self._wake()

    def _on_end(self, task: Task) -> None:
        self._tick()  # at once, and not at the timer's next beat

    def between_frames(self, *steps: Callable[[], object]) -> None:
        """Do these steps in order. During playback each follows a frame, so that none of them stalls it long."""
        for step in steps:
            self._spare_time.add(step)

    def _wake(self) -> None:
        self._ticked = time.monotonic()
        if not self._timer.isActive():
            self._timer.start()

    def _set_playing(self, playing: bool) -> None:
        self._pending_step = None
        if playing != self.playing:
            self.playing = playing
            self._spare_time.follow(playing)
            self.playing_changed.emit()

    def _show(self, at: float, draft: Run | None = None) -> None:
        source, was_behind, self._due = draft or self.run, self.behind, at if draft else None
        if at != self.time or source is not self._source or (was_behind and not draft):
            self.frame, self.past, self._source = source.history.at(at), source.history.frames, source
            self._furthest = max(self._furthest, at)
            self.moved.emit()

    def play(self) -> None:
        if self.time >= self.scenario.run.duration and not self.held:
            self._show(0.0)
        self.compute()
        if not self.behind:
            self.forecast.clear()  # the map shows what is played
        self._set_playing(True)
        self._wake()

    def pause(self) -> None:
        self.seek(self.time)

    def toggle(self) -> None:
        if not self.playing:
            self.play()
        elif self.behind:
            self._set_playing(False)
        else:
            self.pause()

    def seek(self, at: float, reach: float = 0.0) -> None:
        """Pause on the computed frame nearest to `at`, or on a recorded one within `reach` seconds."""
        self._set_playing(False)
        if self.held:
            return
        recorded = self.run.history.nearest(at, recorded_only=True)
        self._show(recorded if abs(recorded - at) <= reach else self.run.history.nearest(at))

    def reset(self) -> None:
        self.seek(0.0)

    def step(self, direction: int = 1, fine: bool = False) -> None:
        """Go to the next or the previous recorded frame, or with `fine` to any that is kept."""
        self._set_playing(False)
        if self.held:
            return
        self.compute()
        computing, history = self.run.computing, self.run.history
        frames = history.frames
        times = frames.time if fine or history.thinned else frames.time[frames.recorded]
        beyond = times[times > self.time] if direction > 0 else times[times < self.time][::-1]
        if beyond.size:
            self._show(float(beyond[0]))
        elif direction > 0 and computing:
            self._pending_step = fine

    def _waits_for_numpy(self, now: float) -> bool:
        run = self.run
        after_edit = now < self._restarted_at + _SLOW_SECONDS and self.outlook is not run
        slowed = run.computing and is_close_behind(self.time, run.history.end, self.rate)
        return self.playing and (after_edit or slowed) and (run.engine or self.outlook.engine) == "numpy"

    def _advance(self, elapsed: float, computing: bool) -> None:
        run, at, duration = self.run, self.time if self._due is None else self._due, self.scenario.run.duration
        # Even at full speed, a run that is already computed takes a second, so that it is seen.
        later = at + self.playing * elapsed * (self.rate if math.isfinite(self.rate) else max(duration, 100.0))
        if self.behind and (run.task is None or (computing and run.history.end < at)):
            if self.document.dragging and self.forecast.draft:
                self._show(min(later, duration), self.forecast.draft)
            return
        self._show(min(eased(at, later, run.history.end, elapsed) if computing else later, run.history.end))
        if self.playing and not computing and self.time >= run.history.end:
            self._set_playing(False)

    def _on_beat(self) -> None:
        """Tasks that never found the window idle would break into its frames, and make each several times as long."""
        if self._timer.interval() != _TASKS_TURN_MS and self.background.give_turn(_TASKS_TURN_MS):
            self._timer.setInterval(_TASKS_TURN_MS)
        else:
            self._tick()

    def _tick(self) -> None:
        self.background.make_way()
        run, now = self.run, time.monotonic()
        computing = run.computing  # read first: what follows then sees everything that an ended thread left
        elapsed, self._ticked = min(now - self._ticked, _LONGEST_TICK), now
        if self._pending_step is not None:
            self.step(1, self._pending_step)
        if (self.playing or self.behind) and not self.held:
            self._advance(elapsed, computing)
        if self._unannounced and (not computing or now > self._announced_at + _GROWTH_SECONDS):
            self._unannounced, self._announced_at = computing, now
            if run.task and not computing:
                self.forecast.clear()
            if run.task and not (computing and (self.behind or now < self._restarted_at + _PATIENCE)):
                self._run_before = None
            self.grown.emit()
        if self._timer.interval() != (interval := _SLOW_TICK_MS if self._waits_for_numpy(now) else _TICK_MS):
            self._timer.setInterval(interval)
        if not (computing or self.playing):
            self._timer.stop()
        self.background.expect_frame(self._timer.remainingTime() if self.playing else math.inf)
        self.background.make_way()  # for the painting that follows
        self._spare_time.follow(self.playing)

    def close(self) -> None:
        self._spare_time.close()
        self._timer.stop()
        self.opening.stop()
        self._rest.stop()
        self._long_rest.stop()
        self.document.blockSignals(True)  # a late edit, as the focus leaves, must not start a thread
        self.background.stop_all()
        self.closed.emit()
