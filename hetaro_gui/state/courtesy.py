"""Keeps background threads away from the interpreter's lock while the window draws a frame.

The window lets go of that lock hundreds of times in a frame, and would have to wait for it each time.
"""

import math
import sys
import time
from typing import Any

_LONGEST_WAIT = 0.05  # s; a window that is never idle must not starve the work
_OWN_TURN = 0.005  # s for which the work at least goes on after a wait, even if the window is busy
_POLL = 0.001  # s; an Event has a lock, which the waiting thread might hold already
_LATELY = 1.0  # s


class Courtesy:
    """The window says when it is busy, and the other threads ask."""

    def __init__(self) -> None:
        self.busy, self._rests = False, 0
        self._busy_at = self._turn_ends = -math.inf

    def make_way(self) -> None:
        self.busy, self._busy_at = True, time.monotonic()

    @property
    def lately_busy(self) -> bool:
        return time.monotonic() < self._busy_at + _LATELY

    def rest(self) -> None:
        self.busy, self._rests = False, self._rests + 1

    def wait(self) -> None:
        """Return once the window has been idle, if only for a moment, or has had its turn."""
        give_up, rests = time.monotonic() + _LONGEST_WAIT, self._rests
        while self.busy and self._rests == rests and time.monotonic() < give_up:
            time.sleep(_POLL)

    def _on_call(self, *_: Any) -> None:
        # A window that has not come back for so long may be waiting for this thread, as for a module that it imports.
        if self.busy and self._turn_ends < (began := time.monotonic()) < self._busy_at + _LONGEST_WAIT:
            self.wait()
            if self.busy:  # the work keeps a third of the time, however slow the frames are
                self._turn_ends = (now := time.monotonic()) + max(_OWN_TURN, (now - began) / 2)

    def wait_at_every_call(self, at_first: bool = False) -> None:
        """For a thread in other people's code, such as an import or a figure, which has no pauses of its own.

        That slows the thread, so after the first time it lasts only while the window has been busy lately.
        """
        if sys.gettrace() in (None, self._on_call):  # a debugger comes first
            sys.settrace(self._on_call if at_first or self.lately_busy else None)
