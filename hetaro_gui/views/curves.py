"""Lines and points that stay quick to paint."""

import math
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen, QPolygonF

from hetaro_gui import theme

_THICK_INK = 8000  # pixels of line beyond which a thick one is a blot, and slow
_FEW_POINTS = 120


class Curve(pg.PlotCurveItem):
    """Qt is some twenty times quicker at lines one pixel wide. So a long thick line is several thin ones."""

    def __init__(self, box: pg.ViewBox) -> None:
        self._box, self._is_profile = box, False
        super().__init__()

    def show_profile(self, x: np.ndarray, y: np.ndarray, line: QPen) -> None:
        """For ascending x. Only what is in view is drawn, as the low and high of each pixel column."""
        left, right = self._box.viewRange()[0]
        seen = slice(max(int(np.searchsorted(x, left)) - 1, 0), int(np.searchsorted(x, right)) + 1)
        x, y, columns = x[seen], y[seen], max(int(self._box.width()), 50)
        if len(x) > 2 * columns:
            starts = np.arange(columns) * len(x) // columns
            low, high = np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts)
            rising = y[starts] <= y[np.append(starts[1:], len(y)) - 1]
            y = np.column_stack([np.where(rising, low, high), np.where(rising, high, low)]).ravel()
            x = np.repeat(x[starts], 2)
        self._is_profile = len(x) > _FEW_POINTS
        self.setSegmentedLineMode("off")
        self.setData(x, y, pen=line, antialias=True, connect="all", skipFiniteCheck=True)

    def show_lines(self, x: np.ndarray, y: np.ndarray, line: QPen) -> None:
        """Any lines, with NaN between them."""
        self._is_profile = False
        # Separate segments are much quicker for long lines, but their overlaps show as beads on short ones.
        self.setSegmentedLineMode("on" if line.style() == Qt.PenStyle.SolidLine and len(x) > 2000 else "off")
        self.setData(x, y, pen=line, antialias=True, connect="finite", skipFiniteCheck=False)

    def show_nothing(self) -> None:
        self._is_profile = False
        if self.xData is not None and len(self.xData):
            self.setData([], [], stepMode=None)

    def boundingRect(self) -> QRectF:
        return self._box.viewRect()  # quicker than measuring the data on every frame

    def paint(self, painter: QPainter, *options: Any) -> None:
        if not self._is_profile:
            super().paint(painter, *options)
            return
        line, to_pixels = QPen(self.opts["pen"]), painter.transform()
        points: QPolygonF = to_pixels.map(pg.functions.arrayToQPolygonF(self.xData, self.yData))
        thick = np.abs(np.diff(self.yData)).sum() * abs(to_pixels.m22()) < _THICK_INK
        width = line.widthF() if thick else 1.0
        if line.style() != Qt.PenStyle.SolidLine:
            line.setDashPattern([length * width for length in line.dashPattern()])
        line.setWidthF(1)
        painter.resetTransform()
        painter.setPen(line)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        reach = 0.5 * (width - 1) / painter.device().devicePixelRatioF()
        for aside in np.linspace(-reach, reach, math.ceil(width - 0.2)).tolist():
            for across, down in {(aside, 0.0), (0.0, aside)}:
                painter.drawPolyline(points.translated(QPointF(across, down)))


class Dots(pg.ScatterPlotItem):
    def show_points(
        self, points: tuple[np.ndarray, np.ndarray] | None, colour: str, most: int, shape: str = "o"
    ) -> None:
        """Of more than `most` points, an even selection."""
        if points is not None and len(points[0]):
            x, y = (values[:: -(-len(values) // most)] for values in points)
            self.setData(x, y, symbol=shape, size=6, pen=None, brush=theme.translucent(colour, 0.55))
        elif len(self.data):
            self.clear()
