"""Whole runs that keep up with a drag."""

import threading
import time
from functools import partial

from PySide6.QtCore import QObject, Signal

from hetaro_gui.state.background import Background, Task
from hetaro_gui.state.draft import finished_draft
from hetaro_gui.state.run import Run, is_heavy
from solver import Scenario
from solver.analysis.draft import draft_of, is_one_way
from solver.engines import choice

_PATIENCE = 1.0  # s; a draft that takes longer gives way to a newer one unfinished
_HEAD_START = 0.012  # s for which the window waits, at most, while a compiled draft is set up
_QUICK_SLICE = 0.2  # s: a whole draft, so that it needs the interpreter only before and after
_FINE_SLICE = 0.008  # s; a fine draft takes two cores, and must give them up soon after the next move
_LONGEST_FINE_DRAFT = 0.5  # s; longer work should show its progress, as the run itself does


def _compute_draft(asked: Scenario, engine: str, set_up: threading.Event, task: Task) -> tuple[Run, bool]:
    """The finished draft, and whether it is cut down."""
    draft, one_way = draft_of(asked, engine), is_one_way(asked, engine)

    def tell_window(done: float) -> None:
        if done >= draft.run.warm_up / draft.run.duration:  # the end of a warm-up takes a second setting up
            set_up.set()

    choice.BEFORE_COMPILED_STEPS.set(tell_window)  # for this task's thread alone
    try:
        return finished_draft(draft, task, _QUICK_SLICE, one_way), one_way or draft is not asked
    finally:
        set_up.set()


def _compute_fine_draft(asked: Scenario, task: Task) -> tuple[Run, bool]:
    task.pause()  # until the coarse draft is painted
    return finished_draft(asked, task, _FINE_SLICE), False


class Forecast(QObject):
    """One draft at a time. When it ends the newest request starts, and those in between are dropped.

    Cancelling on every move of the mouse would never let one finish.
    """

    landed = Signal()
    refined = Signal()  # the draft that lands is that of `refine`

    def __init__(self, background: Background) -> None:
        super().__init__()
        self._background = background
        self.draft: Run | None = None  # the latest that is finished
        self.coarse = False  # whether that is cut down from what was asked for
        self.refining = False
        self._working: Task | None = None
        self._waiting: Scenario | None = None
        self._asked: Scenario | None = None
        self._began = 0.0

    @property
    def busy(self) -> bool:
        return self._working is not None

    def request(self, scenario: Scenario) -> None:
        """Asking again for the latest one changes nothing."""
        if scenario is self._asked:
            return
        self._waiting = self._asked = scenario
        if self.refining or time.monotonic() > self._began + _PATIENCE:
            self._stop()
        self._start_next()

    def refine(self, scenario: Scenario) -> bool:
        """Start a draft with nothing cut down, if that is quick. It keeps few frames, so it ends before a run would."""
        if is_heavy(scenario) or choice.ready_engine(scenario) == "numpy":
            return False
        if choice.expected_seconds(scenario, "compiled") > _LONGEST_FINE_DRAFT:
            return False
        self._working = self._background.start("", partial(_compute_fine_draft, scenario), self._finish)
        self.refining = True
        self._background.make_way()
        return True

    def stop_refining(self) -> None:
        if self.refining:
            self._stop()

    def stand_in(self, run: Run) -> None:
        """Show a finished run until the next draft lands."""
        self.draft, self.coarse = run, False

    def clear(self) -> None:
        self._stop()
        self.draft = self._waiting = self._asked = None

    def _stop(self) -> None:
        if self._working:
            self._working.cancel()
        self._working, self.refining = None, False

    def _start_next(self) -> None:
        if self._working or self._waiting is None:
            return
        asked, self._waiting, self._began = self._waiting, None, time.monotonic()
        engine, set_up, heavy = choice.ready_engine(asked), threading.Event(), is_heavy(asked)
        self._working = self._background.start("", partial(_compute_draft, asked, engine, set_up), self._finish, heavy)
        if engine == "compiled" and not heavy:
            # Two threads in Python only take turns. This way the steps run while the window paints.
            set_up.wait(_HEAD_START)

    def _finish(self, task: Task) -> None:
        if self.refining:
            self.refined.emit()
        self._working, self.refining = None, False
        self.draft, self.coarse = task.result or (None, False)
        self._start_next()
        self.landed.emit()
