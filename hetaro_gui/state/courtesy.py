"""Keeps background threads away from the interpreter's lock while the window draws a frame.

The window lets go of that lock hundreds of times in a frame, and would have to wait for it each time. Nor can it count
on getting the lock to say that it is busy: numpy lets go so often and so briefly that Python never forces a switch.
So the window names the time of its next frame in advance, and for input the other threads sleep a moment now and then.
"""

import math
import sys
import time
from typing import Any

_LONGEST_WAIT = 0.05  # s; a window that is never idle must not starve the work
_FAIR_WAIT = 0.022  # s; a little more than one frame of playback
_OWN_TURN = 0.005  # s for which the work at least goes on after a wait, even if the window is busy
_POLL = 0.0005  # s; an Event has a lock, which the waiting thread might hold already
_NAP, _NAP_EVERY = 0.0002, 0.004  # s
_LATELY = 1.0  # s


class Courtesy:
    """The window says when it is busy, and the other threads ask."""

    def __init__(self) -> None:
        self.busy, self._rests = False, 0
        self._busy_at = self._turn_ends = self._nap_due = self._frame_due = -math.inf
        self._waiting_since: list[float] = []  # of each thread that is waiting now

    def make_way(self) -> None:
        self.busy, self._busy_at = True, time.monotonic()

    def expect_frame(self, seconds: float) -> None:
        """The window will be busy so many seconds from now."""
        self._frame_due = time.monotonic() + seconds

    @property
    def lately_busy(self) -> bool:
        return time.monotonic() < self._busy_at + _LATELY

    @property
    def owes_turn(self) -> bool:
        """Whether a thread has waited for longer than one frame should take."""
        return min(self._waiting_since, default=math.inf) < time.monotonic() - _FAIR_WAIT

    def rest(self) -> None:
        self.busy, self._rests = False, self._rests + 1

    def _is_frame_due(self, now: float) -> bool:
        return self._frame_due <= now < self._frame_due + _LONGEST_WAIT

    def _nap(self, now: float) -> None:
        if self._nap_due < now < self._busy_at + _LATELY:
            self._nap_due = now + _NAP_EVERY
            time.sleep(_NAP)

    def wait(self) -> None:
        """Return once the window has been idle, if only for a moment, or has had its turn."""
        self._nap(began := time.monotonic())
        rests = self._rests
        self._waiting_since.append(began)
        while (now := time.monotonic()) < began + _LONGEST_WAIT and (
            (self.busy and self._rests == rests) or self._is_frame_due(now)
        ):
            time.sleep(_POLL)
        self._waiting_since.remove(began)

    def _on_call(self, *_: Any) -> None:
        if (began := time.monotonic()) < self._turn_ends:
            return
        # A window that has not come back for so long may be waiting for this thread, as for a module that it imports.
        if (self.busy and began < self._busy_at + _LONGEST_WAIT) or self._is_frame_due(began):
            self.wait()
            if self.busy:  # the work keeps a third of the time, however slow the frames are
                self._turn_ends = (now := time.monotonic()) + max(_OWN_TURN, (now - began) / 2)
        elif began > self._nap_due:
            self._nap(began)

    def wait_at_every_call(self, at_first: bool = False) -> None:
        """For a thread in other people's code, such as an import or a figure, which has no pauses of its own.

        That slows the thread, so after the first time it lasts only while the window has been busy lately.
        """
        if sys.gettrace() in (None, self._on_call):  # a debugger comes first
            sys.settrace(self._on_call if at_first or self.lately_busy else None)
