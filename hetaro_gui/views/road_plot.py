"""Plots over position. They pan and zoom together, and all show what stands on the road."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QLineF, QObject, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPolygonF

from hetaro_gui.state.session import Session
from hetaro_gui.views.crowds import told_apart
from hetaro_gui.views.plot import Plot, pen
from hetaro_gui.widgets import theme
from solver.analysis.presence import NOBODY
from solver.clock import moment
from solver.elements.element import Gate, Timed
from solver.io.figures.marks import Band, bands_of
from solver.results import Frames
from solver.style import CLASS_NAMES


def paint_lamps(painter: QPainter, feet: Sequence[QPointF], red: bool) -> None:
    """Discs with a bar for red and arrows for green, since not everyone can tell the colours apart."""
    colours, size, white = theme.current(), theme.scaled(6), QColor("white")
    centre, bar = QPointF(0, -size - 3), QRectF(-0.65 * size, -1.2 * size - 3, 1.3 * size, 0.4 * size)
    arrow = QPolygonF([centre + QPointF(*corner) * size for corner in ((-0.6, -1), (1.3, 0), (-0.6, 1))])
    painter.setPen(pen(colours.card))
    painter.setBrush(QColor(colours.red if red else colours.green))
    for foot in feet:
        if red:
            painter.drawEllipse(foot + centre, size, size)
            painter.fillRect(bar.translated(foot), white)
        else:
            painter.drawPolygon(arrow.translated(foot))


class RoadPlot(Plot):
    def __init__(self, session: Session, one_moment: bool = True) -> None:
        super().__init__()
        self.session = session
        self._one_moment = one_moment
        self._length = 0.0
        self._gates: tuple[object, Sequence[Gate]] = None, ()
        self.box.setMouseEnabled(True, False)
        self.overlays.append(self.paint_features)
        self.left.connect(self._clear_reading)
        self.reset.connect(self.show_whole_road)
        session.restarted.connect(self._fit_road)
        for change in (session.moved, session.restarted, session.grown, session.preferences.changed):
            change.connect(self.point_again, Qt.ConnectionType.QueuedConnection)  # once the view has caught up
        self.box.sigXRangeChanged.connect(self.point_again)
        session.document.opened.connect(self.show_whole_road)
        self._fit_road()

    def _fit_road(self) -> None:
        if self._length != (length := self.session.scenario.road.length):
            self._length = length
            self.box.setLimits(xMin=0, xMax=length, minXRange=1e-5 * length)
            self.show_whole_road()

    def paintEvent(self, event: QPaintEvent) -> None:
        self.session.background.make_way()
        super().paintEvent(event)

    def show_whole_road(self) -> None:
        self.box.setXRange(0, self._length, padding=0)

    def pixel_of(self, position: float) -> float:
        return self.to_pixel(position, 0).x()

    def told_apart(self, points: Sequence[Any]) -> Sequence[Any]:
        """Those of these elements that there is room to draw."""
        return told_apart(points, self.box.viewRange()[0], self.box.width())

    def gates(self) -> Sequence[Gate]:
        """The signals that are drawn."""
        scenario = self.session.scenario
        if self._gates[0] != (seen := (scenario.signal, *self.box.viewRange()[0], self.box.width())):
            self._gates = seen, self.told_apart(scenario.elements(Gate))
        return self._gates[1]

    def lights(self) -> list[bool]:
        """Whether each signal is drawn red."""
        time = self.session.time
        return [self._one_moment and bool(each.is_closed(time)) for each in self.gates()]

    def switches(self) -> list[bool]:
        """The state of everything on the road that changes with time, in either direction."""
        return [
            *self.lights(),
            *(each.holds_at(self.session.time) for *_, each in self.session.scenario.numbered(Timed)),
        ]

    def report_values(self, frame: Frames, position: float, when: str = "") -> None:
        """Put the values at a place in the status bar. `when` stands in for the frame's time."""
        unit, cells = self.session.preferences.unit, frame.occupancy.shape[1]
        size = frame.scenario.road.length / cells
        cell = min(max(int(position / size), 0), cells - 1)
        when = when or moment(frame.scenario.run.clock_start, frame.time[0], ".4g")
        parts = [f"x = {(cell + 0.5) * size:.5g} m, {when}"]
        units = {each: unit(each).label for each in ("density", "speed")}
        if len(frame.scenario.classes) > 3:  # the line has no room to repeat them
            parts[0], units = f"{parts[0]} ({', '.join(units.values())})", dict.fromkeys(units, "")
        for name in frame.scenario.classes:
            values = {each: float(frame.field(name, each)[0, cell]) for each in ("density", "speed")}
            texts = (
                f"{round(value, 6) * unit(each).per_si:.4g} {units[each]}".strip() for each, value in values.items()
            )
            parts.append(f"{CLASS_NAMES[name]} {'none' if values['density'] < NOBODY else ', '.join(texts)}")
        self.session.hovered.emit("  ·  ".join([*parts, f"occupancy {frame.occupancy[0, cell]:.3f}"]))

    def _clear_reading(self) -> None:
        self.session.hovered.emit("")

    def _paint_band(self, painter: QPainter, band: Band) -> None:
        area, (start, end) = self.area(), map(self.pixel_of, band.span)
        if band.is_timed and not self._one_moment:
            painter.setPen(pen(band.colour, 1.5))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            for spell in band.spells_within(self.box.viewRange()[1]):
                painter.drawRect(QRectF(*map(self.to_pixel, band.span, spell)).normalized())
        elif band.is_timed and not band.holds_at(self.session.time):
            return
        elif band.line:
            y = (
                area.top() + 4 * band.line - 4 if self._one_moment else area.bottom() - 4 * band.line
            )  # clear of the data
            painter.fillRect(QRectF(start, y, end - start, 3), QColor(band.colour))
        else:
            colour = band.colour if band.is_timed else "#909090"
            painter.setPen(pen(theme.translucent(colour, 0.7)))
            painter.setBrush(theme.translucent(colour, 0.14 if self._one_moment else 0))  # a map keeps its colours
            painter.drawRect(QRectF(start, area.top() - 2, end - start, area.height() + 4))

    def paint_features(self, painter: QPainter) -> None:
        """Mark the elements of the forward direction."""
        scenario, colours, area = self.session.scenario, theme.current(), self.area()
        grid, left = scenario.grid, self.pixel_of(0)
        per_metre = (self.pixel_of(grid.length) - left) / grid.length

        def upright(position: float) -> QLineF:
            x = left + per_metre * grid.snapped(position)
            return QLineF(x, area.top(), x, area.bottom())

        for band in bands_of(scenario):
            self._paint_band(painter, band)
        for face in scenario.side_faces():
            centre, size = QPointF(self.pixel_of(face * scenario.cell_size), area.bottom() - 6), theme.scaled(4)
            painter.setPen(pen(colours.text))
            painter.setBrush(QColor(colours.card))
            painter.drawPolygon([centre + QPointF(*each) * size for each in ((1, 0), (0, 1), (-1, 0), (0, -1))])
        painter.setPen(pen("#909090", 1.2, Qt.PenStyle.DashLine))
        for detector in self.told_apart(scenario.detector):
            painter.drawLine(upright(detector.position))
        lights = list(zip(self.gates(), self.lights(), strict=True))
        for red in {red for _, red in lights}:
            lines = [upright(signal.position) for signal, its_red in lights if its_red == red]
            half, colour = colours.scale * (1.0 if red else 0.6), QColor(colours.red if red else colours.green)
            for line in lines:  # Qt fills a rectangle many times sooner than it strokes a wide line
                painter.fillRect(QRectF(line.x1() - half, line.y1(), 2 * half, line.dy()), colour)
            if self._one_moment:
                paint_lamps(painter, [line.p2() for line in lines], red)


class SharedZoom(QObject):
    """pyqtgraph's own link lines plots up on screen, which is wrong for plots that sit side by side."""

    def __init__(self, plots: list[RoadPlot]) -> None:
        super().__init__()
        self._plots, self._busy = plots, False
        for plot in plots:
            plot.box.sigXRangeChanged.connect(self._follow)

    def _follow(self, source: object, span: tuple[float, float]) -> None:
        if not self._busy:
            self._busy = True
            for plot in self._plots:
                if plot.box is not source:
                    plot.box.setXRange(*span, padding=0)
            self._busy = False
