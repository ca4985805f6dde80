"""A time-distance diagram of the signals' greens."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QBrush, QPainter, QPolygonF

from hetaro_gui.views.plot import Plot, pen
from hetaro_gui.widgets import theme
from solver import Scenario
from solver.studies.timing.bands import Band, bands, reds
from solver.studies.timing.junctions import Junction
from solver.style import POSITION_LABEL, TIME_LABEL

_NAME_LETTERS = 18


class GreensPlot(Plot):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setMinimumHeight(150)
        self._signals: list[tuple[Junction, list[tuple[float, float]]]] = []
        self._bands: list[Band] = []
        self._until = 1.0
        self.overlays += [self._paint_bands, self._paint_signals]

    def show_timing(self, junctions: list[Junction], scenario: Scenario, until: float) -> None:
        self._signals = [(each, reds(scenario.signal[each.number], 0.0, until)) for each in junctions]
        self._bands, self._until = bands(junctions, scenario, until), until
        self.set_labels(POSITION_LABEL, TIME_LABEL)
        self.box.setRange(xRange=(0, scenario.road.length), yRange=(0, until), padding=0)
        self.redraw()

    def _paint_bands(self, painter: QPainter) -> None:
        colours = theme.current()
        for opposite, start, end, first, last, travel in self._bands:
            if opposite:
                painter.setPen(pen(colours.muted, 1, Qt.PenStyle.DashLine))
                painter.setBrush(QBrush(theme.translucent(colours.muted, 0.13)))
            else:
                painter.setPen(pen(colours.accent))
                painter.setBrush(QBrush(theme.translucent(colours.accent, 0.22)))
            corners = (start, first), (end, first + travel), (end, last + travel), (start, last)
            painter.drawPolygon(QPolygonF([self.to_pixel(*corner) for corner in corners]))

    def _paint_signals(self, painter: QPainter) -> None:
        colours = theme.current()
        for junction, spans in self._signals:
            for colour, width, times in ((colours.green, 2.5, [(0.0, self._until)]), (colours.red, 7, spans)):
                stroke = pen(colour, width)
                stroke.setCapStyle(Qt.PenCapStyle.FlatCap)
                painter.setPen(stroke)
                for span in times:
                    painter.drawLine(*(self.to_pixel(junction.signal.position, time) for time in span))
        for junction, _ in self._signals:
            if name := junction.signal.name:
                name = name if len(name) <= _NAME_LETTERS else f"{name[: _NAME_LETTERS - 1]}…"
                top = QPointF(self.to_pixel(junction.signal.position, 0).x(), self.area().top())
                self.paint_tag(painter, name, top, ground=colours.card)
