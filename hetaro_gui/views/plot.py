"""pyqtgraph plots in the window's style."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QFocusEvent,
    QFontMetrics,
    QGuiApplication,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPen,
    QResizeEvent,
)

from hetaro_gui.views import ink
from hetaro_gui.views.curves import Curve, Dots
from hetaro_gui.widgets import theme
from solver.clock import clock_ticks

_AXIS_WIDTH = 54
_TALL = 260  # pixels; a lower plot leaves the name of its axis to the plot under it
ARROWS = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, -1), Qt.Key.Key_Down: (0, 1)}
_STEP, _FINE_STEP = 0.02, 0.002  # of the plot, for an arrow key alone and with Shift


def round_up(value: float) -> float:
    """A round number a little above `value`, for the top of an axis."""
    if not value > 1e-12:
        return 1.0
    decade = 10 ** np.floor(np.log10(value))
    step = next(step for step in (1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 12) if step * decade >= 1.03 * value)
    return float(f"{step * decade:.3g}")  # or 12 tenths would be more than 1.2


def pen(colour: str | QColor, width: float = 1.0, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    """A pen whose width follows the theme, and not the zoom."""
    # A cosmetic pen counts the screen's own pixels.
    result = QPen(QColor(colour), width * theme.current().scale * ink.pixel_ratio(), style, Qt.PenCapStyle.RoundCap)
    result.setCosmetic(True)
    return result


def _in_two_lines(time: str) -> str:
    """An upright axis is too narrow for hours, minutes and seconds on one line."""
    return f"{time[:5]}\n{time[5:]}".removesuffix("\n:00") if time.count(":") == 2 else time


class _Axis(pg.AxisItem):
    """With a `clock_start`, its values are the run's seconds, and its ticks are times of day."""

    clock_start: float | None = None
    _times: dict[float, str]

    def __init__(self, side: str) -> None:
        super().__init__(side)
        self.autoSIPrefix = False  # or it would lay out its name again at every change of range

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        if self.clock_start is None:
            return super().tickValues(low, high, size)
        room = theme.scaled(70 if self.orientation == "bottom" else 34)  # pixels for each label
        self._times = clock_ticks(self.clock_start, min(low, high), max(low, high), size / room)
        return [(1.0, list(self._times))]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if self.clock_start is None:
            return super().tickStrings(values, scale, spacing)
        texts = [self._times.get(value, "") for value in values]
        return list(map(_in_two_lines, texts)) if self.orientation == "left" else texts


class _ShortAxis(_Axis):
    """Writes 20k for 20000, which would run into the axis's name."""

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if self.clock_start is None and max(map(abs, self.range)) >= 1e4 and spacing >= 100:
            return [f"{value / 1000:g}k" if value else "0" for value in values]
        return super().tickStrings(values, scale, spacing)


class Plot(pg.PlotWidget):
    """`overlays` paint over the data, in pixels, clipped to the plot area. The arrow keys move a cursor."""

    pointed = Signal(float, float)
    left = Signal()
    picked = Signal(QPointF)  # a pixel, by Enter
    reset = Signal()  # by a double click

    def __init__(self, zoomable: bool = False) -> None:
        self.overlays: list[Callable[[QPainter], None]] = []
        self.taken: list[QRectF] = []  # what later tags keep clear of, while the overlays are painted
        self._mouse: QPointF | None = None
        self.key_cursor: QPointF | None = None  # in parts of the plot's width and height, from its top left
        self.right_margin = 16
        self.stacked = False  # on another plot with the same axis
        self._labels: tuple[Any, ...] = ()
        super().__init__(enableMenu=False, axisItems={"left": _ShortAxis("left"), "bottom": _Axis("bottom")})
        self.box = self.plotItem.getViewBox()
        self.box.disableAutoRange()
        self.box.setMouseEnabled(zoomable, zoomable)
        self.plotItem.hideButtons()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(200, 60)
        self._small = self.font()
        for side in ("left", "bottom"):
            self.plotItem.getAxis(side).setCacheMode(pg.AxisItem.CacheMode.DeviceCoordinateCache)
        self._fit_text()

    def _fit_text(self) -> None:
        self._small.setPointSizeF(0.9 * theme.current().scale * QGuiApplication.font().pointSizeF())
        self.plotItem.getAxis("left").setWidth(theme.scaled(_AXIS_WIDTH))
        self.plotItem.getAxis("left").setStyle(tickTextOffset=2)  # a time of day must not touch the axis's name
        self.plotItem.layout.setContentsMargins(0, theme.scaled(7), theme.scaled(self.right_margin), 0)
        self.plotItem.layout.activate()
        self._fit_bottom()

    def _fit_bottom(self) -> None:
        named, axis = not self.stacked or self.height() > theme.scaled(_TALL), self.plotItem.getAxis("bottom")
        axis.showLabel(named)
        axis.setHeight((1 + named) * QFontMetrics(self._small).height() + 6)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        if self._labels and not self.closed:
            self._fit_bottom()
        super().resizeEvent(event)

    def set_labels(self, across: str, upward: str) -> None:
        """Name the axes, and take on the current theme."""
        colours = theme.current()
        if self._labels == (across, upward, colours):
            return
        if self._labels[2:] != (colours,):
            self._fit_text()
        self._labels = (across, upward, colours)
        self.setBackground(colours.card)
        for side, text in (("bottom", across), ("left", upward)):
            self.style_axis(self.plotItem.getAxis(side), text)
        self._fit_bottom()

    def set_time_axis(self, side: str, clock_start: float | None) -> None:
        """Show times of day on the "bottom" or the "left" axis, or plain numbers again for None."""
        if (axis := self.plotItem.getAxis(side)).clock_start != clock_start:
            axis.clock_start, axis.picture = clock_start, None
            axis.update()

    def style_axis(self, axis: pg.AxisItem, text: str) -> None:
        colours = theme.current()
        axis.enableAutoSIPrefix(False)
        axis.autoSIPrefixScale = 1.0  # the call above still multiplies the ticks of a range below 1 by 1000
        axis.setStyle(tickFont=self._small, tickLength=4, maxTickLevel=1, maxTextLevel=1)
        axis.setStyle(hideOverlappingLabels=theme.scaled(15))  # the pixels by which a label may overhang
        axis.setPen(QPen(QColor(colours.border), 1))
        axis.setTextPen(colours.muted)
        axis.label.setFont(self._small)
        axis.setLabel(text, color=colours.muted)
        axis.resizeEvent()  # only this centres the new label

    def area(self) -> QRectF:
        return self.box.mapRectToScene(self.box.rect())

    def to_pixel(self, x: float, y: float) -> QPointF:
        return self.box.mapViewToScene(QPointF(x, y))

    def to_data(self, pixel: QPointF) -> tuple[float, float]:
        point = self.box.mapSceneToView(pixel)
        return point.x(), point.y()

    def redraw(self) -> None:
        self.box.update()  # through the scene, as the curves do, or they would be painted twice

    def add_curve(self) -> Curve:
        curve = Curve(self.box)
        self.box.addItem(curve, ignoreBounds=True)
        return curve

    def add_dots(self) -> Dots:
        dots = Dots()
        self.box.addItem(dots, ignoreBounds=True)
        return dots

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        self.taken, area = [], self.area()
        for overlay in (*self.overlays, self._paint_key_cursor):
            painter.save()
            painter.setClipRect(area, Qt.ClipOperation.IntersectClip)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(self._small)
            try:
                overlay(painter)
            finally:  # also makes Python 3.11 build the exception, without which PySide crashes as it reports it
                painter.restore()

    def paint_tag(self, painter: QPainter, text: str, near: QPointF, colour: str = "", ground: str = "") -> None:
        """Text on a plate, centred on `near` as far as the plot area and all that is `taken` allow."""
        colours, area = theme.current(), self.area()
        flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
        words = painter.fontMetrics().boundingRect(0, 0, int(area.width()) - 10, 200, flags, text)
        plate = QRectF(words).adjusted(-4, -1, 4, 1)
        plate.moveCenter(near)
        plate.moveLeft(max(area.left() + 1, min(plate.left(), area.right() - plate.width() - 1)))
        plate.moveTop(max(area.top() + 1, min(plate.top(), area.bottom() - plate.height() - 1)))
        places = (plate.translated(0, lines * (plate.height() + 1)) for lines in (0, -1, 1, -2, 2, -3, 3))
        free = (each for each in places if area.contains(each) and not any(map(each.intersects, self.taken)))
        self.taken.append(plate := next(free, plate))
        painter.setPen(pen(colours.card) if ground else QPen(Qt.PenStyle.NoPen))
        painter.setBrush(QColor(ground) if ground else theme.translucent(colours.card, 0.85))
        painter.drawRoundedRect(plate, 3, 3)
        painter.setPen(QColor(colour or colours.text))
        painter.drawText(plate.adjusted(3, 0, -3, 0), flags, text)

    def paint_reading(self, painter: QPainter, text: str, pointer: QPointF, colour: str = "") -> None:
        """A tag above the pointer, or below it where there is no room."""
        self.taken.append(QRectF(pointer, pointer).adjusted(-4, -4, 12, 16))
        above = pointer.y() - 22 > self.area().top() + 8
        self.paint_tag(painter, text, pointer + QPointF(0, -22 if above else 26), colour)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        self.put_key_cursor(None)
        self._mouse = event.position()
        self.point_again()

    def key_pixel(self) -> QPointF | None:
        """Where the cursor of the arrow keys is, if it is on show."""
        area, at = self.area(), self.key_cursor
        return None if at is None else area.topLeft() + QPointF(at.x() * area.width(), at.y() * area.height())

    def put_key_cursor(self, at: QPointF | None) -> None:
        """Show the cursor of the arrow keys, or with None hide it."""
        if at is not None or self.key_cursor is not None:
            self.key_cursor = at
            self._mouse = self.key_pixel()
            self.left.emit() if at is None else self.point_again()
            self.redraw()

    def _move_key_cursor(self, across: float, down: float) -> None:
        at = QPointF(0.5, 0.5) if self.key_cursor is None else self.key_cursor + QPointF(across, down)
        held = QPointF(*np.clip([at.x(), at.y()], 0, 1).round(6))
        (pans_x, pans_y), seen, beyond = self.box.mouseEnabled(), self.box.viewRect(), at - held
        if beyond.manhattanLength() > 1e-5:  # at its edge, a zoomed plot pans
            self.box.translateBy(x=pans_x * beyond.x() * seen.width(), y=-pans_y * beyond.y() * seen.height())
        self.put_key_cursor(held)

    def _paint_key_cursor(self, painter: QPainter) -> None:
        if (at := self.key_pixel()) is not None and not ink.in_picture():
            for colour, width in ((theme.current().card, 3.5), (theme.current().text, 1.5)):
                painter.setPen(pen(colour, width))
                for arm in (QPointF(theme.scaled(9), 0), QPointF(0, theme.scaled(9))):
                    painter.drawLine(at - arm, at + arm)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, at = Qt.Key(event.key()), self.key_pixel()
        if key in ARROWS:
            step = _FINE_STEP if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else _STEP
            self._move_key_cursor(*(step * each for each in ARROWS[key]))
        elif at is not None and key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.picked.emit(at)
        elif at is not None and key == Qt.Key.Key_Escape:
            self.put_key_cursor(None)
        else:
            event.ignore()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if not self.closed:
            self.put_key_cursor(None)

    def zoom(self, factor: float) -> None:
        """Show `factor` times as much along the axes that zoom, around the cursor or the mouse or the middle."""
        centre = None if self._mouse is None else QPointF(*self.to_data(self._mouse))
        across, upward = (factor if zooms else None for zooms in self.box.mouseEnabled())
        self.box.scaleBy(center=centre, x=across, y=upward)

    def point_again(self) -> None:
        """Say what is under the mouse, if that is over this plot. What is there can change while it rests."""
        if self._mouse is None:
            return
        if self.key_cursor is not None or self.area().contains(self._mouse):
            self.pointed.emit(*self.to_data(self._mouse))
        else:
            self.left.emit()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.reset.emit()

    def close(self) -> bool:
        """pyqtgraph's own fails under the pointer, and the second time."""
        if not self.closed:
            self._mouse = None
            self.scene().hoverItems.clear()
            self.hide()
            self.box.blockSignals(True)
            super().close()
            self.deleteLater()  # it has no parent now, and the garbage collector could pick a bad moment
        return True

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        if self.key_cursor is None:
            self._mouse = None
            self.left.emit()
