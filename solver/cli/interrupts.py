"""SIGTERM and SIGHUP stop a command as Ctrl-C does, so that it keeps finished work and clears its drafts away."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from types import FrameType

_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


class Interrupted(KeyboardInterrupt):
    def __init__(self, number: int) -> None:
        self.number = number


@contextmanager
def _handled_by(handler: Callable[[int, FrameType | None], None]) -> Iterator[None]:
    with ExitStack() as stack:
        for number in _SIGNALS if threading.current_thread() is threading.main_thread() else ():
            if signal.getsignal(number) not in (signal.SIG_IGN, None):  # under nohup, a hang-up stays ignored
                stack.callback(signal.signal, number, signal.signal(number, handler))
        yield


def _interrupt(number: int, _: FrameType | None = None) -> None:
    error = sys.exception()
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    # `timeout` and a closing terminal signal twice, and the second must not cut the cleaning up short.
    if error is None or number == signal.SIGINT:
        raise Interrupted(number)


def interruptible() -> AbstractContextManager[None]:
    """Within the block, every signal to stop raises `Interrupted`."""
    return _handled_by(_interrupt)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """A signal waits for the end of the block. Only a second Ctrl-C does not."""
    waiting: list[int] = []

    def wait(number: int, _: FrameType | None) -> None:
        if number == signal.SIGINT and number in waiting:
            raise Interrupted(number)
        waiting.append(number)

    with _handled_by(wait):
        yield
    if waiting:
        _interrupt(waiting[0])
