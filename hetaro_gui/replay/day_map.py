"""One quantity of a day as a map: position across, time upwards."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QBrush, QColor, QMouseEvent, QPainter

from hetaro_gui.views import ink
from hetaro_gui.views.plot import Plot, pen, round_up
from hetaro_gui.widgets import theme
from solver.analysis.day import Day
from solver.inputs.profiles import Array
from solver.style import COLOUR_MAPS, POSITION_LABEL, time_label

_COLUMNS, _MOST_ROWS = 800, 2000
_DIFFERENCE = pg.ColorMap(None, ["#2166ac", "#92c5de", "#f2f2f2", "#f4a582", "#b2182b"])  # ColorBrewer's RdBu


def top_of(*fields: Array) -> float:
    """A round end for a scale that holds all of these."""
    return round_up(max(float(np.nanmax(np.abs(each), initial=0.0)) for each in fields))


def _raster(values: Array, columns: Any) -> Array:
    """A day of many intervals has several to a row, and the row is their mean."""
    if len(values) > _MOST_ROWS:
        starts = np.arange(_MOST_ROWS) * len(values) // _MOST_ROWS
        counts = np.add.reduceat((~np.isnan(values)).astype(float), starts)
        values = np.add.reduceat(np.nan_to_num(values), starts) / np.where(counts, counts, np.nan)
    return values[:, columns]


class DayMap(Plot):
    """Each place shows its nearest detector or cell. What was not measured is hatched."""

    chosen = Signal(int, int)  # an interval and a position, by their numbers
    pointed_at = Signal(int, int)

    def __init__(self, title: str) -> None:
        super().__init__(zoomable=True)
        self.title = title
        self.day: Day | None = None
        self.mark: tuple[int, int | None] | None = None
        self.setAccessibleName(f"Map: {title.lower()}")
        self.image = pg.ImageItem(axisOrder="row-major")
        self.box.addItem(self.image, ignoreBounds=True)
        self.bar = pg.ColorBarItem(interactive=False, width=9, colorMapMenu=False)
        self.bar.setImageItem(self.image, insert_in=self.plotItem)
        self.bar.getAxis("left").hide()
        self.right_margin = 2
        self._whole, self._pressed = QRectF(), QPointF()
        self.overlays.append(self._paint_mark)
        self.reset.connect(self._show_all)
        self.pointed.connect(lambda x, time: self.day and self.pointed_at.emit(*self._cell_at(x, time)))
        self.picked.connect(self._choose)

    def show_field(self, day: Day, values: Array, quantity: str, label: str, top: float) -> None:
        """`values` are in the unit of `label`. Without a `quantity`, they are differences."""
        colours, self.day = theme.current(), day
        self.set_labels(POSITION_LABEL, time_label(day.clock_start))
        self.set_time_axis("left", day.clock_start)
        self.plotItem.setTitle(self.title, color=colours.text, size=f"{self.font().pointSizeF()}pt")
        self.box.setBackgroundColor(colours.muted)
        self.box.background.setBrush(QBrush(QColor(colours.border), Qt.BrushStyle.BDiagPattern))
        margin = (day.cell_length or (np.diff(day.positions).min() if day.length else 1.0)) / 2
        whole = QRectF(-margin, 0, day.length + 2 * margin, day.duration)
        places = whole.left() + (np.arange(_COLUMNS) + 0.5) / _COLUMNS * whole.width()
        rows = _raster(values, np.searchsorted((day.positions[1:] + day.positions[:-1]) / 2, places))
        levels = (0.0 if quantity else -top, top)
        self.bar.setColorMap(pg.colormap.get(COLOUR_MAPS[quantity]) if quantity else _DIFFERENCE)
        self.image.setImage(rows, levels=levels)
        self.image.setRect(whole)
        self.bar.setLevels(levels)
        self.style_axis(self.bar.axis, label)
        self.bar.axis.setWidth(theme.scaled(58 if top >= 1000 or top < 1 else 48))
        if whole != self._whole:
            self._whole = whole
            self.box.setLimits(xMin=whole.left(), xMax=whole.right(), yMin=0, yMax=day.duration)
            self._show_all()

    def _show_all(self) -> None:
        self.box.setRange(self._whole, padding=0)

    def _cell_at(self, position: float, time: float) -> tuple[int, int]:
        assert self.day
        row = int(np.clip(time // self.day.interval, 0, len(self.day.times) - 1))
        return row, int(np.abs(self.day.positions - position).argmin())

    def _choose(self, pixel: QPointF) -> None:
        if self.day and self.area().contains(pixel):
            self.chosen.emit(*self._cell_at(*self.to_data(pixel)))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed = event.position()
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if event.button() == Qt.MouseButton.LeftButton and (event.position() - self._pressed).manhattanLength() < 4:
            self._choose(event.position())

    def show_mark(self, row: int, column: int | None = None) -> None:
        self.mark = row, column
        self.redraw()

    def _paint_mark(self, painter: QPainter) -> None:
        if self.day and self.mark and not ink.in_picture():
            (row, column), area = self.mark, self.area()
            at = self.to_pixel(self.day.positions[column or 0], self.day.edges[row])
            for colour, width in (("#000000", 2.5), ("#ffffff", 1.0)):  # it must show on any colour of the map
                painter.setPen(pen(colour, width))
                painter.drawLine(QPointF(area.left(), at.y()), QPointF(area.right(), at.y()))
                if column is not None:
                    painter.drawLine(QPointF(at.x(), area.top()), QPointF(at.x(), area.bottom()))
