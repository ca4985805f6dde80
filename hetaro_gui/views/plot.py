"""pyqtgraph plots in the window's style."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFontMetrics, QGuiApplication, QMouseEvent, QPainter, QPen

from hetaro_gui import theme
from hetaro_gui.views.curves import Curve, Dots

_AXIS_WIDTH = 54


def round_up(value: float) -> float:
    """A round number a little above `value`, for the top of an axis."""
    if not value > 1e-12:
        return 1.0
    decade = 10 ** np.floor(np.log10(value))
    return float(
        next(step for step in (1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 12) if step * decade >= 1.03 * value) * decade
    )


def pen(colour: str | QColor, width: float = 1.0, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    # A cosmetic pen counts the screen's own pixels.
    result = QPen(
        QColor(colour), width * QGuiApplication.primaryScreen().devicePixelRatio(), style, Qt.PenCapStyle.RoundCap
    )
    result.setCosmetic(True)
    return result


class _ShortAxis(pg.AxisItem):
    """Writes 20k for 20000, which would run into the axis's name."""

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if max(map(abs, self.range)) >= 1e4 and spacing >= 100:
            return [f"{value / 1000:g}k" if value else "0" for value in values]
        return super().tickStrings(values, scale, spacing)


class Plot(pg.PlotWidget):
    """`overlays` paint over the data, in pixels, clipped to the plot area."""

    pointed = Signal(float, float)
    left = Signal()
    reset = Signal()  # by a double click

    def __init__(self, zoomable: bool = False) -> None:
        self.overlays: list[Callable[[QPainter], None]] = []
        super().__init__(enableMenu=False, axisItems={"left": _ShortAxis("left")})
        self.box = self.plotItem.getViewBox()
        self.box.disableAutoRange()
        self.box.setMouseEnabled(zoomable, zoomable)
        self.plotItem.hideButtons()
        self.plotItem.layout.setContentsMargins(0, 7, 16, 0)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setMinimumSize(200, 80)
        self._labels: tuple[Any, ...] = ()
        self._small = self.font()
        self._small.setPointSizeF(0.9 * self._small.pointSizeF())
        for side in ("left", "bottom"):
            self.plotItem.getAxis(side).setCacheMode(pg.AxisItem.CacheMode.DeviceCoordinateCache)
        self.plotItem.getAxis("left").setWidth(_AXIS_WIDTH)
        self.plotItem.getAxis("bottom").setHeight(2 * QFontMetrics(self._small).height() + 4)

    def set_labels(self, across: str, upward: str) -> None:
        """Name the axes, and take on the current theme."""
        colours = theme.current()
        if self._labels == (across, upward, colours):
            return
        self._labels = (across, upward, colours)
        self.setBackground(colours.card)
        for side, text in (("bottom", across), ("left", upward)):
            self.style_axis(self.plotItem.getAxis(side), text)

    def style_axis(self, axis: pg.AxisItem, text: str) -> None:
        colours = theme.current()
        axis.enableAutoSIPrefix(False)
        axis.autoSIPrefixScale = 1.0  # the call above still multiplies the ticks of a range below 1 by 1000
        axis.setStyle(tickFont=self._small, tickLength=4, maxTickLevel=1, maxTextLevel=1, hideOverlappingLabels=False)
        axis.setPen(colours.border)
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
        for overlay in self.overlays:
            painter.save()
            painter.setClipRect(self.area(), Qt.ClipOperation.IntersectClip)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(self._small)
            overlay(painter)
            painter.restore()

    def paint_tag(
        self, painter: QPainter, text: str, near: QPointF, colour: str = "", taken: Sequence[QRectF] = ()
    ) -> QRectF:
        """Text on a plate, centred on `near` as far as the plot area and the plates in `taken` allow."""
        colours, area = theme.current(), self.area()
        plate = QRectF(painter.fontMetrics().boundingRect(0, 0, 2000, 200, 0, text)).adjusted(-4, -1, 4, 1)
        plate.moveCenter(near)
        plate.moveLeft(max(area.left() + 1, min(plate.left(), area.right() - plate.width() - 1)))
        plate.moveTop(max(area.top() + 1, min(plate.top(), area.bottom() - plate.height() - 1)))
        places = (plate.translated(0, lines * (plate.height() + 1)) for lines in (0, -1, 1, -2, 2, -3, 3))
        plate = next((each for each in places if area.contains(each) and not any(map(each.intersects, taken))), plate)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.translucent(colours.card, 0.85))
        painter.drawRoundedRect(plate, 3, 3)
        painter.setPen(QColor(colour or colours.text))
        painter.drawText(plate, Qt.AlignmentFlag.AlignCenter, text)
        return plate

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if self.area().contains(event.position()):
            self.pointed.emit(*self.to_data(event.position()))
        else:
            self.left.emit()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.reset.emit()

    def close(self) -> bool:
        """pyqtgraph's own fails under the pointer, and the second time."""
        if not self.closed:
            self.scene().hoverItems.clear()
            self.hide()
            self.box.blockSignals(True)
            super().close()
            self.deleteLater()  # it has no parent now, and the garbage collector could pick a bad moment
        return True

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self.left.emit()
