"""A text box for one number, in any locale."""

import math
import re

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QFocusEvent, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QLineEdit


def parse_number(text: str) -> float:
    """A point or a comma may mark the decimals. "1,000" could mean either of two numbers, and is refused."""
    text = text.strip().replace("−", "-")
    if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", text):
        raise ValueError(f"write {text.replace(',', '')} or {text.replace(',', '.')}")
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"“{text[:20]}” is not a number" if text else "type a number")
    return value


def format_number(value: float) -> str:
    """The number as a field shows it."""
    return f"{value:.6g}" if abs(value) < 1e5 else f"{value:.12g}"


class NumberEdit(QLineEdit):
    """Unless something is being typed, the window keeps its keys, so that they work straight after Enter."""

    nudged = Signal(int)
    abandoned = Signal()

    def __init__(self, text: str = "") -> None:
        super().__init__(text)
        self._entered = False
        self.setAcceptDrops(False)  # a dropped file is for the window
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self._fit()

    def _fit(self) -> None:
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("0.533333") + 14)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FontChange:
            self._fit()
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            history = event.matches(QKeySequence.StandardKey.Undo) or event.matches(QKeySequence.StandardKey.Redo)
            table = event.matches(QKeySequence.StandardKey.Paste) and "\n" in QGuiApplication.clipboard().text().strip()
            command = history or event.text() == " " or (self._entered and event.text().isalpha())
            if table or (command and not self.isModified()):
                event.ignore()
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.nudged.emit(1 if event.key() == Qt.Key.Key_Up else -1)
            return
        if event.key() == Qt.Key.Key_Escape:
            self.abandoned.emit()
        super().keyPressEvent(event)
        self._entered = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if self._entered:
            self.selectAll()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._entered = False
        super().focusOutEvent(event)
