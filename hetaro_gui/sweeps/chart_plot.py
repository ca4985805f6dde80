"""One chart of a sweep: curves over one key, or a map over two."""

from collections.abc import Iterable

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPolygonF

from hetaro_gui.views.curves import paint_markers
from hetaro_gui.views.plot import Plot, pen, round_up
from hetaro_gui.widgets import theme
from solver import Sweep
from solver.studies import charts, wording
from solver.studies.charts import Chart
from solver.style import Look

NO_ROW = -1
_MOST_MARKS = 2500  # of one kind; more would only slow the painting
_MOST_POINTS = 120
_MAP_PIXELS = 400
_ARROWS = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Down: (0, -1), Qt.Key.Key_Up: (0, 1)}


def _nearest(values: np.ndarray, at: np.ndarray | float) -> np.ndarray:
    """The index of the value nearest to each of `at`. The values may be in any order."""
    order = np.argsort(values)
    return order[np.searchsorted(charts.edges(values[order])[1:-1], at)]


class ChartPlot(Plot):
    """The mouse or the arrow keys point at a row; a click or Enter picks it."""

    row_pointed = Signal(int)
    row_picked = Signal(int)

    def __init__(self, sweep: Sweep, chart: Chart, with_bar: bool) -> None:
        super().__init__()
        self.sweep, self.chart, self.row = sweep, chart, NO_ROW
        self._levels = (0.0, 0.0)
        self._mapped = len(chart.axes) == 2
        self.curves = [] if self._mapped else [self.add_curve() for _ in chart.series]
        self.image, self.bar = pg.ImageItem(axisOrder="col-major"), None
        if self._mapped:
            self.image.setColorMap(charts.COLOUR_MAP)
        self.box.addItem(self.image, ignoreBounds=True)
        if with_bar:
            self.bar = pg.ColorBarItem(interactive=False, width=11, colorMapMenu=False, colorMap=charts.COLOUR_MAP)
            self.bar.setImageItem(self.image, insert_in=self.plotItem)
            self.bar.getAxis("left").hide()
            self.style_axis(self.bar.axis, chart.label)
        self.overlays += [self._paint_points, self._paint_marks, self._paint_row]
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumHeight(180)
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self.pointed.connect(self._point_at)
        self.left.connect(self._point_away)

    def show_chart(self, chart: Chart) -> None:
        self.chart = chart
        low, high = -round_up(-chart.limits[0]) if chart.limits[0] else 0.0, round_up(chart.limits[1])
        borders = [charts.edges(np.sort(axis.values))[[0, -1]] for axis in chart.axes]
        if self._mapped:
            self._show_map(borders, (low, high))
        else:
            self.set_labels(chart.axes[0].label, chart.label)
            self.plotItem.getAxis("left").setWidth(self._axis_width(high))
            self.box.setRange(xRange=borders[0], yRange=(low - 0.015 * (high - low), high), padding=0)
            for curve, series in zip(self.curves, chart.series, strict=True):
                style = Qt.PenStyle.DashLine if series.guide else Qt.PenStyle.SolidLine
                line = pen(series.colour or theme.current().text, 1.3 if series.guide else 2, style)
                every = slice(None, None, 1 + len(self.sweep) // _MOST_MARKS)
                if np.isfinite(series.values[every]).any():
                    curve.show_lines(chart.axes[0].values[every], series.values[every], line)
        self.redraw()

    def _axis_width(self, top: float) -> int:
        """Room for the longest tick label beside the axis's name."""
        return self.fontMetrics().horizontalAdvance("0" * max(len(f"{top:.0f}"), 4)) + 26

    def _show_map(self, borders: list[np.ndarray], levels: tuple[float, float]) -> None:
        self.set_labels(*(axis.label for axis in self.chart.axes))
        self.box.setRange(xRange=borders[0], yRange=borders[1], padding=0)
        picks = []
        for axis, ends in zip(self.chart.axes, borders, strict=True):
            steps = np.diff(axis.values)  # whole numbers can be uneven, and then a cell takes several pixels
            count = len(axis.values) if np.allclose(steps, steps[:1]) else max(len(axis.values), _MAP_PIXELS)
            picks.append(_nearest(axis.values, np.linspace(ends[0], ends[1], 2 * count + 1)[1::2]))
        self.image.setImage(self.chart.series[0].values[np.ix_(*picks)].astype(np.float32), levels=levels)
        self.image.setRect(QRectF(*(QPointF(*corner) for corner in zip(*borders, strict=True))))
        if self.bar is not None and levels != self._levels:
            self._levels = levels
            self.bar.setLevels(levels)
            self.bar.axis.setWidth(self._axis_width(levels[1]))

    def _pixels(self, across: Iterable[float], upward: Iterable[float]) -> list[QPointF]:
        to_pixels = self.box.childTransform() * self.box.sceneTransform()  # far quicker than `to_pixel` for each
        return [to_pixels.map(QPointF(x, y)) for x, y in zip(across, upward, strict=True)]

    def pixels_of(self, rows: list[int]) -> list[QPointF]:
        """The middles of these rows' cells, or under curves their places along the axis."""
        across, *upward = charts.places(self.sweep, self.chart, rows)
        if upward:
            return self._pixels(across, upward[0])
        foot = self.area().bottom() - 9
        return [QPointF(each.x(), foot) for each in self._pixels(across, np.zeros(len(across)))]

    def _paint_points(self, painter: QPainter) -> None:
        for series in self.chart.series if not self._mapped and len(self.sweep) <= _MOST_POINTS else ():
            look = Look(series.colour or theme.current().text, series.marker)
            rows = np.flatnonzero(np.isfinite(series.values) & (not series.guide))
            for size, some in ((6, rows[rows != self.row]), (10, rows[rows == self.row])):
                centres = self._pixels(self.chart.axes[0].values[some], series.values[some])
                paint_markers(painter, look, centres, size + 2 * bool(look.marker))

    def _paint_marks(self, painter: QPainter) -> None:
        if not self.chart.simulated:
            return
        warned, failed = (list(rows) for rows in (self.sweep.warnings, self.sweep.errors))
        size = float(np.clip(0.25 * self.area().width() / max(self.sweep.shape), 1.5, 4))
        painter.setPen(pen(theme.LIGHT.text, 0.8))
        painter.setBrush(QColor("white"))
        for at in self.pixels_of(warned[:: 1 + len(warned) // _MOST_MARKS]):
            painter.drawPolygon(QPolygonF([at + QPointF(*corner) * size for corner in ((0, -1), (1, 1), (-1, 1))]))
        painter.setPen(pen(theme.current().red, 1.5))
        for at in self.pixels_of(failed[:: 1 + len(failed) // _MOST_MARKS]):
            for arm in (QPointF(size, size), QPointF(size, -size)):
                painter.drawLine(at - arm, at + arm)

    def _paint_row(self, painter: QPainter) -> None:
        if self.row == NO_ROW:
            return
        (at,), area = self.pixels_of([self.row]), self.area()
        if self._mapped:
            for colour, width in (("black", 4), ("white", 2)):
                painter.setPen(pen(colour, width))
                painter.drawEllipse(at, 6, 6)
        else:
            painter.setPen(pen(theme.current().muted))
            painter.drawLine(QPointF(at.x(), area.top()), QPointF(at.x(), area.bottom()))
        if text := wording.reading(self.chart, self.row):
            below = self._mapped and at.y() < area.top() + 40
            y = at.y() + (22 if below else -22) if self._mapped else self._clear_height()
            self.paint_tag(painter, text, QPointF(at.x(), y))

    def _clear_height(self) -> float:
        """The top of the plot or its foot, whichever is further from the row's points."""
        values = [series.values[self.row] for series in self.chart.series]
        high, low = (self.to_pixel(0, extreme(values)).y() for extreme in (np.nanmax, np.nanmin))
        area = self.area()
        return area.top() if high - area.top() > area.bottom() - low else area.bottom()

    def _row_at(self, x: float, y: float) -> int:
        places = [_nearest(axis.values, at) for axis, at in zip(self.chart.axes, (x, y), strict=False)]
        return int(np.ravel_multi_index(places, self.sweep.shape))

    def _point_at(self, x: float, y: float) -> None:
        self.row_pointed.emit(self._row_at(x, y))

    def _point_away(self) -> None:
        self.row_pointed.emit(NO_ROW)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if event.button() == Qt.MouseButton.LeftButton and self.area().contains(event.position()):
            self.row_picked.emit(self._row_at(*self.to_data(event.position())))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if step := _ARROWS.get(Qt.Key(event.key())):
            shape = self.sweep.shape
            places = np.add(np.unravel_index(max(self.row, 0), shape), step[: len(shape)])
            self.row_pointed.emit(0 if self.row == NO_ROW else int(np.ravel_multi_index(tuple(places), shape, "clip")))
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.row != NO_ROW:
            self.row_picked.emit(self.row)
        else:
            event.ignore()
