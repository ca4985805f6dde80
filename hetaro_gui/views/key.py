"""The key to the thin lines in the plots along the road."""

from html import escape

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from hetaro_gui import theme
from hetaro_gui.references import Reference
from hetaro_gui.views.plot import pen

_SAMPLE, _GAP = 18, 5


class Key(QWidget):
    """It takes whatever width is spare, and shortens its longest label to fit."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.entries: list[Reference] = []

    def show_entries(self, entries: list[Reference]) -> None:
        if [each.label for each in entries] != [each.label for each in self.entries]:
            self.entries = entries
            self.setToolTip("".join(f"<div>{escape(each.label)}</div>" for each in entries))
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics, colours, middle = self.fontMetrics(), theme.current(), self.height() / 2
        widths = [metrics.horizontalAdvance(each.label) + 2 for each in self.entries]
        if widths and (excess := sum(widths) + len(widths) * (_SAMPLE + 3 * _GAP) - self.width()) > 0:
            widths[widths.index(max(widths))] = max(max(widths) - excess, 0)
        x = _GAP
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for entry, width in zip(self.entries, widths, strict=True):
                painter.setPen(pen(colours.muted if entry.in_class_colours else colours.text, entry.width, entry.style))
                painter.drawLine(QPointF(x, middle), QPointF(x + _SAMPLE, middle))
                painter.setPen(QColor(colours.muted))
                text = metrics.elidedText(entry.label, Qt.TextElideMode.ElideRight, width)
                painter.drawText(
                    QRectF(x + _SAMPLE + _GAP, 0, width, self.height()), Qt.AlignmentFlag.AlignVCenter, text
                )
                x += width + _SAMPLE + 3 * _GAP
