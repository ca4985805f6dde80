"""A label of a fixed height."""

from bisect import bisect_left
from html import escape

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLabel, QSizePolicy

_MORE = " … (point here for the rest)"


class Lines(QLabel):
    """Room for text that comes and goes without moving its neighbours. Its tip holds what does not fit."""

    def __init__(self, count: int, role: str = "") -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, wordWrap=count > 1)
        self.setObjectName(role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setAlignment(Qt.AlignmentFlag.AlignTop if count > 1 else Qt.AlignmentFlag.AlignVCenter)
        self.setFixedHeight(count * self.fontMetrics().lineSpacing() + 2)
        self._count, self._whole = count, ""

    def setText(self, text: str) -> None:
        if text != self._whole:
            self._whole = text
            self.setToolTip(f"<p>{escape(text)}</p>" if text else "")
            self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _overflows(self, text: str) -> bool:
        metrics = self.fontMetrics()
        place = metrics.boundingRect(0, 0, self.width(), 0, Qt.TextFlag.TextWordWrap, text)
        return place.height() > (self._count + 0.5) * metrics.lineSpacing()

    def _fit(self) -> None:
        text, words = self._whole, self._whole.split(" ")
        if self.wordWrap() and self._overflows(text):
            too_many = bisect_left(range(len(words)), True, key=lambda n: self._overflows(" ".join(words[:n]) + _MORE))
            text = " ".join(words[: max(too_many - 1, 1)]) + _MORE
        super().setText(text)
