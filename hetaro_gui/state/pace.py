"""How playback keeps to its clock, beside a run that may be slower and work that needs the window's thread."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, QTimer

from hetaro_gui.state.background import Background

AFTER_PAINTING_MS = 2  # in which Qt begins to paint, so that a timer of this length ends after the painting
_EASING = 0.2  # s; longer than a slow run takes from one frame to the next


def eased(at: float, wanted: float, end: float, elapsed: float) -> float:
    """The time to show next, where a run has only come to `end`. Playback slows as it nears that, and never stands."""
    return min(wanted, at + (end - at) * min(elapsed / _EASING, 1.0))


def is_close_behind(at: float, end: float, rate: float) -> bool:
    """Whether playback is slowed by a run that has only come to `end`, or will be soon."""
    return end - at < 2 * _EASING * rate


class SpareTime(QObject):
    """Long steps for the window's thread. One comes just after each frame, where it delays the next one least."""

    def __init__(self, background: Background) -> None:
        super().__init__()
        self._background = background
        self._steps: list[Callable[[], object]] = []
        self._timer = QTimer(self, interval=AFTER_PAINTING_MS, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._take_step)
        self._has_frames = False

    def add(self, step: Callable[[], object]) -> None:
        """It is done at once, unless frames are being played or earlier steps still wait."""
        self._steps.append(step)
        if len(self._steps) == 1 and not self._has_frames:
            self._take_step()

    def follow(self, playing: bool) -> None:
        """A frame has been shown, or playback has begun or ended."""
        self._has_frames = playing
        if self._steps:
            self._timer.start()

    def close(self) -> None:
        self._steps.clear()

    def _take_step(self) -> None:
        if self._steps:
            self._background.make_way()
            self._steps.pop(0)()
        if not self._has_frames:
            self.follow(False)
