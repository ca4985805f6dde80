"""Plots over position. They pan and zoom together, and all show what stands on the road."""

from PySide6.QtCore import QObject, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from hetaro_gui import theme
from hetaro_gui.session import Session
from hetaro_gui.views.plot import Plot, pen
from solver.results import Frames
from solver.scenario import CLASSES, grid, timetable
from solver.style import CLASS_NAMES


class RoadPlot(Plot):
    def __init__(self, session: Session, one_moment: bool = True) -> None:
        super().__init__()
        self.session = session
        self._one_moment = one_moment
        self._length = 0.0
        self.box.setMouseEnabled(True, False)
        self.overlays.append(self._paint_features)
        self.left.connect(self._clear_reading)
        self.reset.connect(self.show_whole_road)
        session.restarted.connect(self._fit_road)
        session.document.opened.connect(self.show_whole_road)
        self._fit_road()

    def _fit_road(self) -> None:
        if self._length != (length := self.session.scenario.road.length):
            self._length = length
            self.box.setLimits(xMin=0, xMax=length, minXRange=1e-5 * length)
            self.show_whole_road()
        self.redraw()

    def show_whole_road(self) -> None:
        self.box.setXRange(0, self._length, padding=0)

    def pixel_of(self, position: float) -> float:
        return self.to_pixel(position, 0).x()

    def lights(self) -> list[bool]:
        """Whether each signal is drawn red."""
        time = self.session.time
        return [self._one_moment and bool(timetable.is_red(each, time)) for each in self.session.scenario.signal]

    def report_values(self, frame: Frames, position: float) -> None:
        """Put the values at a place in the status bar."""
        scenario, unit = frame.scenario, self.session.preferences.unit
        cell = min(max(int(position / scenario.cell_size), 0), scenario.run.cells - 1)
        parts = [f"x = {(cell + 0.5) * scenario.cell_size:.5g} m, t = {frame.time[0]:.4g} s"]
        for name in CLASSES:
            values = (
                f"{round(frame.field(name, each)[0, cell], 6) * unit(each).per_si:.4g} {unit(each).label}"
                for each in ("density", "speed")
            )
            parts.append(f"{CLASS_NAMES[name]} {', '.join(values)}")
        self.session.hovered.emit("  ·  ".join([*parts, f"occupancy {frame.occupancy[0, cell]:.3f}"]))

    def _clear_reading(self) -> None:
        self.session.hovered.emit("")

    def _paint_features(self, painter: QPainter) -> None:
        scenario, colours, area = self.session.scenario, theme.current(), self.area()

        def upright(position: float) -> None:
            x = self.pixel_of(grid.snapped(scenario, position))
            painter.drawLine(QPointF(x, area.top()), QPointF(x, area.bottom()))

        for narrowing in scenario.narrowing:
            cells = grid.narrowed_cells(scenario, narrowing)
            start, end = (self.pixel_of(face * scenario.cell_size) for face in (cells.start, cells.stop))
            painter.setPen(pen(theme.translucent("#909090", 0.7)))
            painter.setBrush(theme.translucent("#909090", 0.14 if self._one_moment else 0))  # a map keeps its colours
            painter.drawRect(QRectF(start, area.top() - 2, end - start, area.height() + 4))
        for detector in scenario.detector:
            painter.setPen(pen("#909090", 1.2, Qt.PenStyle.DashLine))
            upright(detector.position)
        for signal, red in zip(scenario.signal, self.lights(), strict=True):
            painter.setPen(pen(colours.red, 2) if red else pen(colours.green, 1.2))
            upright(signal.position)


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
