"""Keeps Python's garbage collector in the window's thread.

It runs in whichever thread happens to allocate. In a worker it would tear down discarded plots and dialogs while
Qt is still delivering events to them, and crash.
"""

import gc
from functools import cache
from weakref import WeakSet

from PySide6.QtCore import QCoreApplication, QObject, QThread, QTimer

_TICK_MS = 100
_FULL_EVERY = 100  # collections of the middle generation; a full one costs several frames


class _Collector(QObject):
    def __init__(self) -> None:
        super().__init__(QCoreApplication.instance())
        self.threads: WeakSet[QThread] = WeakSet()
        self.timer = QTimer(self, interval=_TICK_MS)
        self.timer.timeout.connect(self._tick)

    def _tick(self) -> None:
        (young, middle, old), (young_limit, middle_limit, _) = gc.get_count(), gc.get_threshold()
        if not any(thread.isRunning() for thread in self.threads):
            self.timer.stop()
            gc.enable()
        elif young > young_limit:
            gc.collect(2 if old > _FULL_EVERY else 1 if middle > middle_limit else 0)


_collector = cache(_Collector)


def collect_here_during(thread: QThread) -> None:
    """Call this just before `thread` starts. Until it has ended, garbage is collected only by a timer."""
    gc.disable()
    _collector().threads.add(thread)
    if not _collector().timer.isActive():
        _collector().timer.start()
