"""Painting the road view: the asphalt, its marks and labels, the vehicles and the lights."""

import math
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPixmap, QPolygonF, QTransform

from hetaro_gui.views import ink
from hetaro_gui.views.crowds import told_apart
from hetaro_gui.views.road_course import Course
from hetaro_gui.widgets import theme
from solver.analysis.traffic import Placer
from solver.elements.element import Gate, Gauge
from solver.elements.speed_limit import SpeedLimit
from solver.io.road_marks import LIMITED, Patch, lasting_marks, marks_at, span_of
from solver.io.vehicle_shapes import ASPHALT, PAINT, parts_of
from solver.scenario import Scenario

_SAMPLES = 300  # along the edge of the road
_KERB = 2.5  # pixels of asphalt beyond the road's width, which hold the edge line
_LAMP = 6.0  # pixels, the radius of a signal's lamp


def polygon(x: np.ndarray, y: np.ndarray) -> QPolygonF:
    """From its corners in pixels."""
    return pg.functions.arrayToQPolygonF(x, y)


@lru_cache(maxsize=64)
def sprite(name: str, paint: str, queued: bool, length: int, width: int) -> QPixmap:
    """A vehicle of so many pixels, heading right, inside a clear border of one pixel."""
    pixmap = QPixmap(length + 2, width + 2)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        for points, colour in parts_of(name, paint, queued):
            painter.setBrush(QColor(colour))
            painter.drawPolygon(polygon(*((points + 0.5) * (length, width) + 1).T))
    return pixmap


def _paint_outlines(painter: QPainter, name: str, paint: str, queued: bool, shapes: np.ndarray) -> None:
    """Slower than sprites, but sharp at any size."""
    parts = [(polygon(*points.T), QColor(colour)) for points, colour in parts_of(name, paint, queued)]
    painter.save()
    painter.setPen(Qt.PenStyle.NoPen)
    places = [QTransform().translate(x, y).rotateRadians(turn).scale(*size) for x, y, turn, *size in shapes.tolist()]
    for outline, colour in parts:
        painter.setBrush(colour)
        for place in places:
            painter.drawPolygon(place.map(outline))
    painter.restore()


def paint_vehicles(
    painter: QPainter, name: str, paint: str, queued: bool, shapes: np.ndarray, size: tuple[float, float]
) -> None:
    """`shapes` has rows of x, y, heading, length and width in pixels. `size` is that of a whole vehicle."""
    if ink.in_picture():
        _paint_outlines(painter, name, paint, queued, shapes)
        return
    fine = 1.5 * painter.device().devicePixelRatioF()
    length, width = (min(max(round(fine * each), 2), 400) for each in size)
    fragments = pg.Qt.internals.PrimitiveArray(QPainter.PixmapFragment, 10)
    fragments.resize(len(shapes))
    table = fragments.ndarray()
    table[:] = 0, 0, 0, 0, length + 2, width + 2, 0, 0, 0, 1
    # Qt places a pixmap that is not turned on whole pixels, and slow traffic would move in jerks.
    table[:, :2], table[:, 6:8], table[:, 8] = shapes[:, :2], shapes[:, 3:] / (length, width), np.degrees(shapes[:, 2])
    table[:, 8] += 0.01
    painter.drawPixmapFragments(*fragments.drawargs(), sprite(name, paint, queued, length, width))  # type: ignore[call-arg]


class Ground:
    """What lies under and beside the vehicles."""

    def __init__(self, scenario: Scenario, course: Course, placer: Placer) -> None:
        self._scenario, self._course, self._placer = scenario, course, placer
        self._ring, self._row_length = scenario.road.ends == "ring", scenario.road.length / course.rows
        self._pixel = 1 / course.along, 1 / course.across

    def _beside(self, position: float, side: int, pixels: float, row: int | None = None) -> QPointF:
        """So many pixels beyond the road's right edge (side 1) or its left (−1)."""
        at, course = np.array([position]), self._course
        row = max(math.ceil(position / self._row_length - 1e-9) - 1, 0) if row is None else row
        x, y, _ = course.place(at, side * (0.5 * self._placer.width_at(at) + pixels / course.across), row)
        return QPointF(x[0], y[0])

    def _crossing(self, position: float) -> QLineF:
        position = self._scenario.grid.snapped(position)
        return QLineF(self._beside(position, -1, _KERB), self._beside(position, 1, _KERB))

    def paint(self, painter: QPainter, bounds: QRectF) -> None:
        for row in range(self._course.rows):
            self._paint_asphalt(painter, row)
        self._fill(painter, lasting_marks(self._scenario, self._placer.outline, self._pixel))
        for row in range(self._course.rows):
            self._paint_distances(painter, row, bounds)
        painter.setPen(QPen(QColor(PAINT), 1.2, Qt.PenStyle.DotLine))
        for detector in self._scenario.elements(Gauge):
            painter.drawLine(self._crossing(detector.position))

    def _fill(self, painter: QPainter, patches: Iterable[Patch]) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        for x, side, colour in patches:
            painter.setBrush(QColor(colour))
            for row in range(self._course.rows):
                within = np.clip(x, row * self._row_length, (row + 1) * self._row_length)
                if np.ptp(within):
                    painter.drawPolygon(polygon(*self._course.place(within, side, row)[:2]))

    def paint_timed(self, painter: QPainter, time: float) -> None:
        """The closures and speed limits that hold at this time. A limit has its sign where it begins."""
        scenario, placer = self._scenario, self._placer
        self._fill(painter, marks_at(scenario, placer.outline, self._pixel, time, placer.per_length))
        for limit in (each for each in scenario.elements(SpeedLimit) if each.holds_at(time)):
            sign = QRectF(
                0, 0, painter.fontMetrics().horizontalAdvance(limit.caption) + 8, painter.fontMetrics().height()
            )
            sign.moveCenter(self._beside(span_of(scenario, limit)[0] + 1e-6 * self._row_length, -1, 0))
            sign.translate(0 if self._ring else sign.width() / 2, 0 if self._ring else -sign.height() / 2)
            sign.moveRight(min(sign.right(), painter.window().right() - 1))
            painter.setPen(QPen(QColor(LIMITED), 1.5))
            painter.setBrush(QColor("white"))
            painter.drawRoundedRect(sign, 7, 7)
            painter.setPen(QColor("black"))
            painter.drawText(sign, Qt.AlignmentFlag.AlignCenter, limit.caption)

    def _paint_asphalt(self, painter: QPainter, row: int) -> None:
        course, corners = self._course, self._placer.outline[0]
        even = (row + np.linspace(0, 1, _SAMPLES)) * self._row_length
        along = np.union1d(even, corners[(corners > even[0]) & (corners < even[-1])])
        half = 0.5 * self._placer.width_at(along)
        outer = half + _KERB / course.across
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(ASPHALT))
        painter.drawPolygon(polygon(*course.place(np.r_[along, along[::-1]], np.r_[-outer, outer[::-1]], row)[:2]))
        painter.setPen(QPen(theme.translucent(PAINT, 0.55), 0.9, c=Qt.PenCapStyle.FlatCap))
        for side in (-1, 1):
            painter.drawPolyline(polygon(*course.place(along, side * (half + 0.8 / course.across), row)[:2]))
        painter.setPen(QPen(theme.translucent(PAINT, 0.16), 2))
        for part in (0.125, 0.375, 0.625, 0.875):  # arrows that show the direction
            tip = np.full(3, (row + part) * self._row_length)
            size = min(6.0, 0.25 * self._placer.width_at(tip)[0] * course.across)
            points = tip - np.array([size, 0, size]) / course.along, np.array([-size, 0, size]) / course.across
            painter.drawPolyline(polygon(*course.place(*points, row)[:2]))

    def _paint_distances(self, painter: QPainter, row: int, bounds: QRectF) -> None:
        metrics, taken = painter.fontMetrics(), list[QRectF]()
        wanted = 3.2 * metrics.horizontalAdvance(f"{self._scenario.road.length:.0f} m") / self._course.along
        decade = 10 ** math.floor(math.log10(wanted))
        step = next(each * decade for each in (1, 2, 2.5, 5, 10) if each * decade >= wanted)
        first, last = (each * self._row_length / step for each in (row, row + 1))
        turns = [face * self._scenario.cell_size for face in self._scenario.side_faces()]
        painter.setPen(QColor(theme.current().muted))
        for count in range(math.ceil(first - 1e-9), math.floor(last + (-1e-9 if self._ring else 1e-9)) + 1):
            if any(abs(count * step - x) < 0.16 * wanted + 8 * self._pixel[0] for x in turns):
                continue  # a side road is there
            tick = QLineF(*(self._beside(count * step, 1, _KERB + each, row) for each in (0, 3)))
            text = f"{count * step:,.7g} m"
            box = QRectF(0, 0, metrics.horizontalAdvance(text) + 4, metrics.height())
            box.moveCenter(tick.p2() + QPointF(tick.dx() * box.width(), tick.dy() * box.height()) / 5.5)
            box.moveLeft(min(max(box.left(), bounds.left()), bounds.right() - box.width()))
            painter.drawLine(tick)
            if not any(map(box.intersects, taken)):
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
                taken.append(box)

    def paint_signals(self, painter: QPainter, time: float) -> None:
        """Red is a solid bar and a lamp with a dash. Green is a broken line and a lamp with an arrow."""
        length = self._scenario.road.length
        for signal in told_apart(self._scenario.elements(Gate), (0, length), length * self._course.along):
            red, line = bool(signal.is_closed(time)), self._crossing(signal.position)
            colour = QColor(theme.DARK.red if red else theme.DARK.green)
            painter.save()
            painter.translate(line.p1())
            painter.rotate(270 - line.angle())  # the traffic now runs along x, and y crosses the road
            dashes = Qt.PenStyle.SolidLine if red else Qt.PenStyle.DashLine
            painter.setPen(QPen(colour, 3 if red else 1.5, dashes, Qt.PenCapStyle.FlatCap))
            painter.drawLine(QLineF(1.5, 0, 1.5, line.length()))
            painter.translate(1.5, 1 - _LAMP)
            painter.setPen(QPen(QColor(ASPHALT), 1))
            painter.setBrush(QColor(theme.LIGHT.red if red else theme.LIGHT.green))
            painter.drawEllipse(QPointF(), _LAMP, _LAMP)
            painter.setPen(QPen(QColor("white"), 1.8, c=Qt.PenCapStyle.RoundCap))
            mark = [(-3, 0), (3, 0)] if red else [(-1, -2.8), (2, 0), (-1, 2.8)]
            painter.drawPolyline([QPointF(*point) for point in mark])
            painter.restore()
