"""The plan of the road: both directions from above, to scale along the plots' x axis."""

from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from hetaro_gui.views.road_paint import polygon
from hetaro_gui.views.road_plot import RoadPlot, paint_lamps
from hetaro_gui.widgets import theme
from solver import Scenario
from solver.analysis.traffic import outline_of, widest_of
from solver.elements.element import Gate, Gauge
from solver.io.road_marks import Patch, lasting_marks, marks_at
from solver.io.vehicle_shapes import ASPHALT, PAINT

_WIDEST = 26  # pixels, for the widest part of one direction
_VERGE = 14  # pixels beside the road, for side roads
_MEDIAN = 3
_IDLE = 0.35  # the opacity of what does not hold at the time on show


def plan_height(scenario: Scenario, size: int = 1) -> int:
    """The pixels that the road takes, without its handles."""
    return theme.scaled(2 * _VERGE + (2 * size * _WIDEST + _MEDIAN if scenario.opposite else size * _WIDEST))


class _Carriageway:
    """One direction. With `sign` −1 it is the opposite one, which is drawn turned by half a circle."""

    def __init__(self, plot: RoadPlot, scenario: Scenario, sign: int, middle: float, across: float) -> None:
        self._plot, self._scenario, self._sign, self._middle, self._across = plot, scenario, sign, middle, across
        self._along = (plot.pixel_of(scenario.road.length) - plot.pixel_of(0)) / scenario.road.length
        self._stretch = across / self._along
        self._outline = outline_of(scenario.widths(), scenario.cell_size, self._stretch)

    def _x(self, position: np.ndarray) -> np.ndarray:
        forward = position if self._sign > 0 else self._scenario.road.length - position
        return self._plot.pixel_of(0) + forward * self._along

    def _fill(self, painter: QPainter, patches: Iterable[Patch]) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        for x, side, colour in patches:
            painter.setBrush(QColor(theme.asphalt(colour)))
            painter.drawPolygon(polygon(self._x(x), self._middle + self._sign * side * self._across))

    def _crossing(self, position: float) -> QLineF:
        at = np.array(self._scenario.grid.snapped(position))
        x, half = float(self._x(at)), 0.5 * float(np.interp(at, *self._outline)) * self._across
        return QLineF(x, self._middle - half, x, self._middle + half)

    def paint(self, painter: QPainter, time: float) -> None:
        scenario, (x, width), pixel = self._scenario, self._outline, (1 / self._along, 1 / self._across)
        half = 0.5 * width + 1.5 * pixel[1]
        self._fill(painter, [Patch(np.r_[x, x[::-1]], np.r_[-half, half[::-1]], ASPHALT)])
        self._fill(painter, lasting_marks(scenario, self._outline, pixel))
        painter.setPen(QPen(theme.translucent(PAINT, 0.3), 1.6))
        area = self._plot.area()
        for tip in area.left() + area.width() * np.array([0.04, 0.5, 0.96]):
            painter.drawPolyline(polygon(tip - self._sign * np.array([4, 0, 4]), self._middle + np.array([-4, 0, 4])))
        for opacity, when in ((_IDLE, None), (1.0, time)):
            painter.setOpacity(opacity)
            self._fill(painter, marks_at(scenario, self._outline, pixel, when, self._stretch))
        painter.setPen(QPen(QColor(PAINT), 1.2, Qt.PenStyle.DotLine))
        painter.drawLines([self._crossing(each.position) for each in scenario.elements(Gauge)])
        for gate in scenario.elements(Gate):
            line, red = self._crossing(gate.position), bool(gate.is_closed(time))
            painter.setPen(QPen(QColor(theme.DARK.red if red else theme.DARK.green), 3 if red else 1.5))
            painter.drawLine(line)
            if self._sign > 0:
                paint_lamps(painter, [line.p2() + QPointF(0, theme.scaled(_VERGE + 2))], red)


class Plan:
    def __init__(self, plot: RoadPlot) -> None:
        self._plot = plot
        self._scenario: Scenario | None = None
        self._directions: list[Scenario] = []

    def paint(self, painter: QPainter, place: QRectF) -> None:
        """Paint the road in `place`, which is `plan_height` high. The opposite direction is the upper one."""
        if self._scenario is not (scenario := self._plot.session.scenario):
            self._scenario = scenario
            self._directions = [scenario, *([scenario.opposite_direction()] if scenario.opposite else [])]
        widest = max(widest_of(each) for each in self._directions)
        pitch = (place.height() - theme.scaled(2 * _VERGE - _MEDIAN)) / len(self._directions)
        apart, across = pitch / 2 * (len(self._directions) - 1), (pitch - theme.scaled(_MEDIAN + 3)) / widest
        painter.setPen(QColor(theme.current().muted))
        for end, side in zip(
            self._plot.box.viewRange()[0], (Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight), strict=True
        ):
            painter.drawText(place, side | Qt.AlignmentFlag.AlignBottom, f"{round(end, 1):,.7g} m")
        for each, sign in zip(self._directions, (1, -1), strict=False):
            way = _Carriageway(self._plot, each, sign, place.center().y() + sign * apart, across)
            way.paint(painter, self._plot.session.time)
