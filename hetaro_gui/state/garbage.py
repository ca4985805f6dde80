"""Runs Python's garbage collector from a timer, and never by itself.

By itself it runs wherever something allocates, and tears down discarded plots and dialogs there. In a worker thread
that crashes, and inside a Qt call that holds a lock it hangs.
"""

import gc
from functools import cache

from PySide6.QtCore import QCoreApplication, QTimer

_TICK_MS = 200
_MIDDLE_EVERY = 2  # collections of the young generation; what a figure allocates in ten would cost two frames
_FULL_EVERY = 300  # collections of the middle generation; a full one costs several frames


def _collect_if_due() -> None:
    young, middle, old = gc.get_count()
    if young > gc.get_threshold()[0]:
        gc.collect(2 if old > _FULL_EVERY else 1 if middle > _MIDDLE_EVERY else 0)


@cache
def _timer() -> QTimer:
    timer = QTimer(QCoreApplication.instance(), interval=_TICK_MS)
    timer.timeout.connect(_collect_if_due)
    return timer


def collect_only_between_events() -> None:
    """Collect garbage from a timer in the window's thread, and at no other time."""
    gc.disable()
    _timer().start()
