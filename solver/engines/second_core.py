"""A thread that does half of `for_both_classes` in compiled code, for a grid so large that the handover pays.

The two threads meet in a mailbox, with Python's own locks. Those work on every system, and without the interpreter.
"""

import ctypes
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from solver.child import cores
from solver.stepping.state import RunState

SERVE = "serve"  # the machine code that the thread runs
FIELDS = ("acquire", "release", "posted", "done", "task", "result", "arguments")  # of the mailbox, each an address
FEWEST_CELLS = 50_000  # fewer gain too, but lose more when another program wants the same core

_allocate = ctypes.PYFUNCTYPE(ctypes.c_void_p)(("PyThread_allocate_lock", ctypes.pythonapi))
_acquire = ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_int)(("PyThread_acquire_lock", ctypes.pythonapi))
_release = ctypes.PYFUNCTYPE(None, ctypes.c_void_p)(("PyThread_release_lock", ctypes.pythonapi))
_free = ctypes.PYFUNCTYPE(None, ctypes.c_void_p)(("PyThread_free_lock", ctypes.pythonapi))


@contextmanager
def helping(run: RunState, serve: Callable[..., None]) -> Iterator[None]:
    """Give the run a helper until the block ends, if that pays."""
    # A run on another thread belongs to the window or to a study, and those need the other cores themselves.
    if len(run.occupancy) < FEWEST_CELLS or threading.current_thread() is not threading.main_thread() or cores() < 2:
        yield
        return
    posted, done = locks = _allocate(), _allocate()
    for lock in locks:
        _acquire(lock, 0)
    functions = (ctypes.cast(each, ctypes.c_void_p) for each in (_acquire, _release))
    mailbox = (ctypes.c_void_p * len(FIELDS))(*functions, posted, done)
    (thread := threading.Thread(target=serve, args=[mailbox], daemon=True)).start()
    try:
        run.clock["helper"] = ctypes.addressof(mailbox)
        yield
    finally:
        run.clock["helper"], mailbox[FIELDS.index("task")] = 0, None
        _release(posted)
        thread.join()
        for lock in locks:
            _free(lock)
