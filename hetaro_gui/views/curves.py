"""Lines and points that stay quick to paint."""

import math
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import numpy as np
import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF, QTransform

from hetaro_gui.views import ink
from hetaro_gui.widgets import theme
from solver.style import MARKERS, Look, looks_of

_THICK_INK = 8000  # pixels of line beyond which a thick one is a blot, and slow
_FEW_POINTS = 120
_RING_GAP, _MARKER_GAP = 26, 84  # pixels along the road
SYMBOLS = {"": "o", "s": "s", "^": "t1", "D": "d", "v": "t", "P": "+", "X": "x"}  # pyqtgraph's, by marker


def paint_rings(painter: QPainter, centres: Iterable[QPointF]) -> None:
    """Small open circles, in the painter's pen."""
    painter.setBrush(QColor(theme.current().card))
    radius = 2.5 * theme.current().scale
    for centre in centres:
        painter.drawEllipse(centre, radius, radius)


def paint_markers(painter: QPainter, look: Look, centres: Iterable[QPointF], size: float = 9) -> None:
    """A further class's shape, and for any other a dot."""
    size *= theme.current().scale * (0.85 if look.marker == "s" else 1 if not look.marker else 1.1)
    shape = QTransform.fromScale(size, size).map(Symbols[SYMBOLS[look.marker]])
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for centre in centres:
        painter.fillPath(shape.translated(centre), QColor(look.colour))


def _plain(cosmetic: QPen) -> QPen:
    """The same pen, with its width in the window's pixels, so that it scales with a picture."""
    line = QPen(cosmetic)
    line.setCosmetic(False)
    line.setWidthF(line.widthF() / ink.screen_ratio())
    line.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    return line


class Curve(pg.PlotCurveItem):
    """Qt is some twenty times quicker at lines one pixel wide. So a long thick line is several thin ones."""

    def __init__(self, box: pg.ViewBox) -> None:
        self._box, self._is_profile = box, False
        self.ringed = False
        self.look = Look("")  # of the class that it shows
        super().__init__()

    @property
    def thickness(self) -> float:
        """A further class's line is thinner, so that one which lies under it still shows."""
        return 1.2 if self.look.marker else 2.0

    def show_profile(self, x: np.ndarray, y: np.ndarray, line: QPen) -> None:
        """For ascending x. Only what is in view is drawn, as the low and high of each pixel column. NaN is a gap."""
        left, right = self._box.viewRange()[0]
        seen = slice(max(int(np.searchsorted(x, left)) - 1, 0), int(np.searchsorted(x, right)) + 1)
        x, y, columns = x[seen], y[seen], max(int(self._box.width()), 50)
        if len(x) > 2 * columns:
            starts = np.arange(columns) * len(x) // columns
            low, high = np.fmin.reduceat(y, starts), np.fmax.reduceat(y, starts)
            rising = y[starts] <= y[np.append(starts[1:], len(y)) - 1]
            y = np.column_stack([np.where(rising, low, high), np.where(rising, high, low)]).ravel()
            x = np.repeat(x[starts], 2)
        self._is_profile = len(x) > _FEW_POINTS
        self.setSegmentedLineMode("off")
        self.setData(x, y, pen=line, antialias=True, connect="finite", skipFiniteCheck=False)

    def show_lines(self, x: np.ndarray, y: np.ndarray, line: QPen) -> None:
        """Any lines, with NaN between them."""
        self._is_profile = False
        # Separate segments are much quicker for long lines, but their overlaps show as beads on short ones.
        self.setSegmentedLineMode("on" if line.style() == Qt.PenStyle.SolidLine and len(x) > 2000 else "off")
        self.setData(x, y, pen=line, antialias=True, connect="finite", skipFiniteCheck=False)

    def show_nothing(self) -> None:
        self._is_profile = False
        if self.xData is not None and len(self.xData):
            self.setData([], [])

    def boundingRect(self) -> QRectF:
        return self._box.viewRect()  # quicker than measuring the data on every frame

    def paint(self, painter: QPainter, *options: Any) -> None:
        if self.xData is None or not len(self.xData):
            return
        to_pixels = painter.transform()
        if ink.in_picture():
            self._paint_exactly(painter)
        elif self._is_profile:
            self._paint_quickly(painter)
        else:
            super().paint(painter, *options)
        if self.ringed:
            painter.resetTransform()
            painter.setPen(_plain(self.opts["pen"]))
            paint_rings(painter, map(to_pixels.map, self._spaced(_RING_GAP, 0.5)))
        if self.look.marker:  # staggered, so that classes with one curve all show
            painter.resetTransform()
            places = self._spaced(_MARKER_GAP, (MARKERS.index(self.look.marker) + 0.5) / len(MARKERS))
            paint_markers(painter, self.look, map(to_pixels.map, places), 8)

    def _spaced(self, gap: int, offset: float) -> list[QPointF]:
        """Points of the curve about `gap` pixels apart. `offset` is a part of the gap."""
        (left, right), count = self._box.viewRange()[0], max(int(self._box.width() / theme.scaled(gap)), 1)
        x = left + (right - left) * (np.arange(count) + offset) / count
        y = np.interp(x, self.xData, self.yData, np.nan, np.nan)
        return [QPointF(*each) for each in zip(x, y, strict=True) if np.isfinite(each[1])]

    def _paint_exactly(self, painter: QPainter) -> None:
        path = painter.transform().map(self.getPath())
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.strokePath(path, _plain(self.opts["pen"]))

    def _paint_quickly(self, painter: QPainter) -> None:
        line, to_pixels = QPen(self.opts["pen"]), painter.transform()
        ends = np.flatnonzero(np.diff(np.isfinite(self.yData), prepend=False, append=False)).reshape(-1, 2)
        pieces: list[QPolygonF] = [
            to_pixels.map(pg.functions.arrayToQPolygonF(self.xData[start:end], self.yData[start:end]))
            for start, end in ends.tolist()
        ]
        thick = np.nansum(np.abs(np.diff(self.yData))) * abs(to_pixels.m22()) < _THICK_INK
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
                for points in pieces:
                    painter.drawPolyline(points.translated(QPointF(across, down)))


class Steps(pg.GraphicsObject):
    """Cell averages as a filled staircase. pyqtgraph's own fill takes several times as long to build."""

    def __init__(self, box: pg.ViewBox) -> None:
        self._box, self._shape, self._colour = box, QPolygonF(), QColor()
        super().__init__()

    def show_steps(self, faces: np.ndarray, values: np.ndarray, colour: QColor) -> None:
        heights = np.concatenate([[0.0], np.repeat(values, 2), [0.0]])
        self._shape, self._colour = pg.functions.arrayToQPolygonF(np.repeat(faces, 2), heights), colour
        self.update()

    def show_nothing(self) -> None:
        if not self._shape.isEmpty():
            self._shape = QPolygonF()
            self.update()

    def boundingRect(self) -> QRectF:
        return self._box.viewRect()

    def viewTransformChanged(self) -> None:
        self.prepareGeometryChange()

    def paint(self, painter: QPainter, *options: Any) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(self._colour)
        painter.drawPolygon(self._shape)


class Dots(pg.ScatterPlotItem):
    look = Look("")

    def show_nothing(self) -> None:
        if len(self.data):
            self.clear()

    def show_points(
        self, points: tuple[np.ndarray, np.ndarray] | None, colour: str, most: int, shape: str = "o"
    ) -> None:
        """Of more than `most` points, an even selection."""
        if points is not None and len(points[0]):
            x, y = (values[:: -(-len(values) // most)] for values in points)
            self.setData(x, y, symbol=shape, size=theme.scaled(6), pen=None, brush=theme.translucent(colour, 0.55))
        else:
            self.show_nothing()

    def paint(self, painter: QPainter, *options: Any) -> None:
        if not ink.in_picture():
            super().paint(painter, *options)
            return
        to_pixels, size = painter.transform(), self.opts["size"]
        shape = QTransform.fromScale(size, size).map(Symbols[self.opts["symbol"]])
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(_plain(self.opts["pen"]))
        painter.setBrush(self.opts["brush"])
        for point in zip(*self.getData(), strict=True):
            painter.drawPath(shape.translated(to_pixels.map(QPointF(*point))))


Item = TypeVar("Item", bound=Curve | Dots)


class ByClass(dict[str, Item]):
    """A plot's curve, or its dots, for each class. `add` puts a new one on the plot."""

    def __init__(self, add: Callable[[], Item], classes: tuple[str, ...], marked: bool = True) -> None:
        self._marked = marked
        self._add: Callable[[], Item] = add
        self._spare: list[Item] = []
        self.follow(classes)

    def follow(self, classes: tuple[str, ...]) -> None:
        """Have one for each of `classes`, with its look. The "total" has none."""
        for name in self.keys() - classes:
            self._spare.append(self.pop(name))
            self._spare[-1].show_nothing()
        looks = looks_of(tuple(name for name in classes if name != "total"))
        for name in classes:
            if name not in self:
                self[name] = self._spare.pop() if self._spare else self._add()
            look = looks.get(name, Look(""))
            self[name].look = look if self._marked else Look(look.colour)
