"""Threads that work for the window without holding it up."""

import gc
import sys
import threading
import traceback
from collections.abc import Callable
from importlib import import_module
from typing import Any

from PySide6.QtCore import QObject, Qt, QThread, QTimer, Signal

from hetaro_gui.state.courtesy import Courtesy
from hetaro_gui.state.garbage import collect_only_between_events
from solver import HetaroError
from solver.studies.giving_way import GIVE_WAY

_TIDY_MS = 300
_STACK_BYTES = 16 * 2**20  # macOS would give 512 KB, too little to import matplotlib


class Cancelled(Exception):
    pass


class Task(QThread):
    """Runs `work(task)`. The work calls `pause` or `report` often; both raise Cancelled when it should stop.

    Work that is `heavy` goes through large libraries, so it gives way to the window between its pauses too.
    """

    def __init__(self, title: str, work: Callable[["Task"], Any], courtesy: Courtesy, heavy: bool = False) -> None:
        super().__init__()
        self.setStackSize(_STACK_BYTES)
        self.title = title
        self.fraction: float | None = None
        self.result: Any = None
        self.error = ""
        self.cancelled = False
        self.on_done: Callable[[Task], None] | None = None  # called in the window's thread, unless cancelled
        self._work, self._courtesy, self._heavy = work, courtesy, heavy
        self._thread = 0

    def cancel(self) -> None:
        self.cancelled = True

    def pause(self, for_window: bool = True) -> None:
        if for_window and not self.cancelled:
            self._courtesy.wait()
        if self._heavy and threading.get_ident() == self._thread:
            self._courtesy.wait_at_every_call()
        if self.cancelled:
            raise Cancelled

    def report(self, fraction: float) -> None:
        self.fraction = fraction
        self.pause()

    def run(self) -> None:
        work = self._work
        del self._work  # it may hold a whole history, which must go when its owner does
        tracer, self._thread = sys.gettrace(), threading.get_ident()
        if self._heavy:
            self._courtesy.wait_at_every_call(at_first=True)
            GIVE_WAY.set(self._courtesy.wait_at_every_call)
        try:
            self.result = work(self)
        except Cancelled:
            pass
        except HetaroError as error:
            self.error = str(error)
        except MemoryError:
            self.error = "There is not enough memory."
        except Exception as error:  # a fault of ours: say so, and keep the window alive
            traceback.print_exc()
            self.error = f"Unexpected {type(error).__name__}: {error}"
        finally:
            sys.settrace(tracer)


class Background(QObject):
    """Owns every thread until it ends. Tasks with a title show in the status bar, with progress and cancel."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        collect_only_between_events()
        self.tasks: list[Task] = []
        self._courtesy = Courtesy()
        self._lull = QTimer(self, interval=1, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._lull.timeout.connect(self._on_idle)
        self._tidying = QTimer(self, interval=_TIDY_MS)
        self._tidying.timeout.connect(self._tidy)

    def _tidy(self) -> None:
        if not self._courtesy.lately_busy:  # a full collection takes several frames
            self._tidying.stop()
            gc.collect()

    def _on_idle(self) -> None:
        self._courtesy.rest()

    def make_way(self) -> None:
        """Hold tasks at their next pause, until the window has finished what it is doing now."""
        if self.tasks or self._tidying.isActive():
            self._courtesy.make_way()
            self._lull.start()

    def expect_frame(self, milliseconds: float) -> None:
        """Hold tasks from that time on, as `make_way` would."""
        self._courtesy.expect_frame(milliseconds / 1000)

    def give_turn(self, milliseconds: int) -> bool:
        """Let tasks go on for so long, if one has waited for longer than a frame. Returns whether they do."""
        if owed := self._courtesy.owes_turn:
            self.expect_frame(milliseconds)
            self._courtesy.rest()
        return owed

    def start(
        self,
        title: str,
        work: Callable[[Task], Any],
        on_done: Callable[[Task], None] | None = None,
        heavy: bool = False,
    ) -> Task:
        """Work that has a title counts as `heavy`."""
        task = Task(title, work, self._courtesy, heavy or bool(title))
        task.on_done = on_done
        task.finished.connect(self._collect)
        self.tasks.append(task)
        task.start()
        self.changed.emit()
        return task

    def after_importing(self, modules: list[str], then: Callable[[], object]) -> None:
        """Call `then` once these modules are imported, which is at once if they are. They must not use Qt."""

        def go_on(_: Task) -> None:
            then()

        if all(name in sys.modules for name in modules):
            then()
        else:
            self.start("", lambda task: [import_module(name) for name in modules], go_on, heavy=True)

    def _collect(self) -> None:
        task = self.sender()
        if isinstance(task, Task) and task in self.tasks:
            task.wait()
            self.tasks.remove(task)
            self.make_way()
            self.changed.emit()
            on_done, task.on_done = task.on_done, None
            if on_done and not task.cancelled:
                on_done(task)
            if task.title and not self.tasks:  # an exported figure is tens of megabytes of cycles
                self._tidying.start()

    def stop_all(self) -> None:
        self._on_idle()
        self._tidying.stop()
        for task in self.tasks:
            task.cancel()
        for task in self.tasks:
            task.wait()
        self.tasks.clear()
