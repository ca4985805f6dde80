"""Threads that work for the window without holding it up."""

import gc
import threading
import traceback
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Qt, QThread, QTimer, Signal

from hetaro_gui.garbage import collect_only_between_events
from solver import HetaroError

_LONGEST_COURTESY = 0.05  # s; a window that is never idle must not starve the work


class Cancelled(Exception):
    pass


class Task(QThread):
    """Runs `work(task)`. The work calls `pause` or `report` often; both raise Cancelled when it should stop."""

    def __init__(self, title: str, work: Callable[["Task"], Any], window_idle: threading.Event) -> None:
        super().__init__()
        self.title = title
        self.fraction: float | None = None
        self.result: Any = None
        self.error = ""
        self.cancelled = False
        self.on_done: Callable[[Task], None] | None = None  # called in the window's thread, unless cancelled
        self._work, self._window_idle = work, window_idle

    def cancel(self) -> None:
        self.cancelled = True

    def pause(self, for_window: bool = True) -> None:
        # Python code here and in the window would take turns at the GIL, and halve the frame rate.
        if for_window and not self.cancelled:
            self._window_idle.wait(_LONGEST_COURTESY)
        if self.cancelled:
            raise Cancelled

    def report(self, fraction: float) -> None:
        self.fraction = fraction
        self.pause()

    def run(self) -> None:
        work = self._work
        del self._work  # it may hold a whole history, which must go when its owner does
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


class Background(QObject):
    """Owns every thread until it ends. Tasks with a title show in the status bar, with progress and cancel."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        collect_only_between_events()
        self.tasks: list[Task] = []
        self._window_idle = threading.Event()
        self._window_idle.set()
        self._lull = QTimer(self, interval=1, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._lull.timeout.connect(self._on_idle)

    def _on_idle(self) -> None:
        self._window_idle.set()

    def make_way(self) -> None:
        """Hold tasks at their next pause, until the window has finished what it is doing now."""
        if self.tasks:
            self._window_idle.clear()
            self._lull.start()

    def start(self, title: str, work: Callable[[Task], Any], on_done: Callable[[Task], None] | None = None) -> Task:
        task = Task(title, work, self._window_idle)
        task.on_done = on_done
        task.finished.connect(self._collect)
        self.tasks.append(task)
        task.start()
        self.changed.emit()
        return task

    def _collect(self) -> None:
        task = self.sender()
        if isinstance(task, Task) and task in self.tasks:
            task.wait()
            self.tasks.remove(task)
            self.changed.emit()
            on_done, task.on_done = task.on_done, None
            if on_done and not task.cancelled:
                on_done(task)
            if task.title and not self.tasks:  # an exported figure is tens of megabytes of cycles
                QTimer.singleShot(0, gc.collect)

    def stop_all(self) -> None:
        for task in self.tasks:
            task.cancel()
        for task in self.tasks:
            task.wait()
        self.tasks.clear()
