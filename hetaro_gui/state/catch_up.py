"""When the lesser views follow a drag. The hand and the forecast come first."""

import math
import time

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from hetaro_gui.state.forecast import Forecast
from hetaro_gui.state.pace import AFTER_PAINTING_MS

_APART = 0.05  # s between two of their pictures, at least
_LONGEST_WAIT = 0.1  # s for a forecast


class CatchUp(QObject):
    """Says when they are due: just after a forecast has been painted, or without one if none comes soon."""

    due = Signal()

    def __init__(self, forecast: Forecast) -> None:
        super().__init__()
        self._forecast, self._announced_at = forecast, -math.inf
        self._timer = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._announce)
        forecast.landed.connect(self._follow_forecast)

    def ask(self) -> None:
        """A view has fallen behind."""
        if not self._timer.isActive():
            self._timer.start(round(1000 * (_LONGEST_WAIT if self._forecast.busy else _APART)))

    def _follow_forecast(self) -> None:
        if self._timer.isActive() and time.monotonic() > self._announced_at + _APART:
            self._timer.start(AFTER_PAINTING_MS)

    def _announce(self) -> None:
        self._announced_at = time.monotonic()
        self.due.emit()
