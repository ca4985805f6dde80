"""The key to the curves of a plot."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape

from PySide6.QtCore import QEvent, QPointF, QRect, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from hetaro_gui.state.references import Reference
from hetaro_gui.views.curves import paint_markers, paint_rings
from hetaro_gui.views.plot import pen
from hetaro_gui.widgets import theme
from solver.style import CLASS_NAMES, Look

_DOT, _SAMPLE, _GAP = 9, 24, 4
_TEXT = Qt.TextFlag.TextWordWrap | Qt.AlignmentFlag.AlignLeft


def reference_pen(reference: Reference, colour: str) -> QPen:
    """The pen for one of the curves of `reference`, on the plot and in the key."""
    shade = theme.blend(colour, theme.current().card, 0.5) if reference.pale else colour
    return pen(shade, reference.width, reference.style)


class Key(QWidget):
    """It takes whatever width is spare, and as many lines as it needs, so that no label is cut."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.classes: dict[str, Look] = {}
        self.entries: list[Reference] = []

    def show_entries(self, classes: Mapping[str, Look], entries: Sequence[Reference] = ()) -> None:
        before = self._labels(), self.classes
        self.classes, self.entries = dict(classes), list(entries)
        if (self._labels(), self.classes) != before:
            self.setToolTip("".join(f"<div>{escape(each.full_label)}</div>" for each in entries if each.full_label))
            self._fit()
            self.update()

    def _labels(self) -> list[str]:
        return [*(CLASS_NAMES[name] for name in self.classes), *(each.label for each in self.entries)]

    def _sample_widths(self) -> list[int]:
        return [theme.scaled(width + _GAP) for width in [_DOT] * len(self.classes) + [_SAMPLE] * len(self.entries)]

    def places(self, width: int) -> Iterator[QRect]:
        """Where each label goes in a key of this width. Its sample is to the left of it."""
        metrics, x, top, bottom = self.fontMetrics(), 0, 0, 0
        for text, sample in zip(self._labels(), self._sample_widths(), strict=True):
            size = metrics.boundingRect(QRect(0, 0, max(width - sample - 2, 1), 0), _TEXT, text).size() + QSize(2, 0)
            if x and x + sample + size.width() > width:
                x, top = 0, bottom
            yield QRect(x + sample, top, size.width(), size.height())
            x, bottom = x + sample + size.width() + theme.scaled(2 * _GAP), max(bottom, top + size.height())

    def height_for(self, width: int) -> int:
        """The height of a key of this width."""
        return max((place.bottom() + 1 for place in self.places(width)), default=0)

    def minimumSizeHint(self) -> QSize:
        return QSize(self.fontMetrics().averageCharWidth() * 18, 0)

    def _fit(self) -> None:
        self.setFixedHeight(self.height_for(max(self.width(), self.minimumSizeHint().width())))
        self.setAccessibleName(", ".join(self._labels()))

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.FontChange):
            self._fit()
        return super().event(event)

    def paint(self, painter: QPainter, width: int) -> None:
        """Paint a key of this width at the origin."""
        colours, places = theme.current(), list(self.places(width))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QColor(colours.text))
        for text, place in zip(self._labels(), places, strict=True):
            painter.drawText(place, _TEXT, text)
        ends = [
            QPointF(each.left() - theme.scaled(_GAP), each.top() + self.fontMetrics().height() / 2) for each in places
        ]
        for look, end in zip(self.classes.values(), ends, strict=False):
            paint_markers(painter, look, [end - QPointF(theme.scaled(_DOT) / 2, 0)], _DOT)
        for entry, end in zip(self.entries, ends[len(self.classes) :], strict=True):
            start = end - QPointF(theme.scaled(_SAMPLE) - 2, 0)
            painter.setPen(reference_pen(entry, colours.muted if entry.in_class_colours else colours.text))
            painter.drawLine(start, end)
            paint_rings(painter, [(start + end) / 2] if entry.ringed else [])

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.translate(
                self.width() - max((each.right() + 1 for each in self.places(self.width())), default=0), 0
            )
            self.paint(painter, self.width())
