"""One preset in the gallery: a button with its picture, title and sentence."""

import re

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QImage, QKeyEvent, QPainter, QPainterPath, QPaintEvent, QPen
from PySide6.QtWidgets import QAbstractButton, QSizePolicy

from hetaro_gui.widgets import theme
from hetaro_gui.widgets.basic import column, label
from solver import Scenario

_PICTURE_HEIGHT = 64
_RADIUS = 6


class Card(QAbstractButton):
    """Arrow keys move between cards, as they do between any buttons of one parent."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__()
        self.picture: QImage | None = None
        self.note = "Computing the map…"  # in place of the picture
        self.setAccessibleName(scenario.title)
        self.setAccessibleDescription(scenario.description)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        sentence = re.sub(r"(?<=\d) ", "\N{NO-BREAK SPACE}", scenario.description)  # a number keeps its unit
        words = label(scenario.title, "heading", wrap=True), label(sentence, "muted", wrap=True)
        self.setLayout(layout := column(*words, None, spacing=1))
        layout.setContentsMargins(8, _PICTURE_HEIGHT + 5, 8, 6)

    def minimumSizeHint(self) -> QSize:
        return QSize(20 * self.fontMetrics().averageCharWidth(), _PICTURE_HEIGHT)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, whole = theme.current(), QRectF(self.rect()).adjusted(1, 1, -1, -1)
        place, outline = QRectF(0, 0, self.width(), _PICTURE_HEIGHT), QPainterPath()
        outline.addRoundedRect(whole, _RADIUS, _RADIUS)
        with QPainter(self) as painter:
            painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
            painter.fillPath(outline, QColor(colours.selected if self.underMouse() else colours.card))
            painter.setClipPath(outline)
            if self.picture:
                painter.drawImage(place, self.picture)
            else:
                painter.fillRect(place, QColor(colours.window))
                painter.setPen(QColor(colours.muted))
                painter.drawText(place, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.note)
            painter.setClipping(False)
            marked = self.hasFocus() or self.underMouse()
            painter.strokePath(outline, QPen(QColor(colours.accent if marked else colours.border), 2 if marked else 1))
