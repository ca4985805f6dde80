"""The space–time map of the opposite direction. Its positions are those of the plan, so traffic moves to the left."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from hetaro_gui.state.session import Session
from hetaro_gui.views.plot import Plot, pen, round_up
from hetaro_gui.views.raster import Raster
from hetaro_gui.views.view import View
from hetaro_gui.widgets import theme
from hetaro_gui.widgets.basic import Choice, column, figure, row
from hetaro_gui.widgets.header import Header
from solver.clock import moment
from solver.elements.element import Gate
from solver.io.figures.marks import bands_of, red_bars
from solver.style import COLOUR_MAPS, POSITION_LABEL, cars_first, time_label
from solver.units import QUANTITY_NAMES, axis_label


class OppositeMap(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.vehicle = Choice({}, "The class on the map")
        self.quantity = Choice(QUANTITY_NAMES, "The quantity on the map")
        for choice in (self.vehicle, self.quantity):
            choice.activated.connect(self.refresh)
        self.plot, self.image = Plot(zoomable=True), pg.ImageItem(axisOrder="row-major")
        self.plot.setAccessibleName("Space–time map of the opposite direction")
        self.plot.box.addItem(self.image, ignoreBounds=True)
        self.bar = pg.ColorBarItem(interactive=False, width=11, colorMapMenu=False)
        self.bar.setImageItem([], insert_in=self.plot.plotItem)
        self.bar.getAxis("left").hide()
        self.plot.right_margin = 2
        self.plot.overlays.append(self._paint_marks)
        self.plot.pointed.connect(self._report)
        self.plot.left.connect(self._clear_reading)
        self.plot.reset.connect(self._show_whole)
        self.plot.box.sigRangeChanged.connect(self._on_growth)
        self.plot.box.sigResized.connect(self._on_growth)
        session.opposite.changed.connect(self._on_growth)
        self._raster: Raster | None = None
        self._drawn: tuple[object, ...] = ()
        self._whole = 0.0, 0.0
        self.header = Header(row(self.vehicle, self.quantity, None))
        self.setLayout(column(self.header, self.plot, margin=2, spacing=0))

    def subject(self) -> str:
        whose = "all traffic" if self.quantity.value == "occupancy" else self.vehicle.currentText().lower()
        return f"{self.quantity.currentText()} of {whose} in the opposite direction"

    def _show_whole(self) -> None:
        self._whole = length, duration = self.session.scenario.road.length, self.session.scenario.run.duration
        self.plot.box.setLimits(
            xMin=0, xMax=length, yMin=0, yMax=duration, minXRange=0.01 * length, minYRange=0.01 * duration
        )
        self.plot.box.setRange(xRange=(0, length), yRange=(0, duration), padding=0)

    def show_scenario(self) -> None:
        scenario, quantity = self.session.scenario, self.quantity.value
        self.vehicle.follow(cars_first(scenario.classes))
        self.vehicle.setEnabled(quantity != "occupancy")
        self.plot.set_time_axis("left", scenario.run.clock_start)
        self.plot.set_labels(POSITION_LABEL, time_label(scenario.run.clock_start))
        self.bar.setColorMap(shades := pg.colormap.get(COLOUR_MAPS[quantity]))
        self.bar.axis.setWidth(theme.scaled(52))
        self.image.setLookupTable(shades.getLookupTable(nPts=256))
        self.plot.style_axis(self.bar.axis, axis_label(quantity, self.preferences["units"]))
        if self._whole != (scenario.road.length, scenario.run.duration):
            self._show_whole()

    def show_history(self) -> None:
        run, quantity = self.session.opposite.run(), self.quantity.value
        if run is None or not self.vehicle.count():
            self._raster, self._drawn = None, ()
        else:
            zoom = run.scenario.run.duration / self.plot.box.viewRect().height()
            pixels = max(int(self.plot.area().height() * self.devicePixelRatioF() * zoom), 1)
            per_si = self.preferences.unit(quantity).per_si
            if self._drawn != (drawn := (run, pixels, self.vehicle.value, quantity, per_si)):
                self._drawn, self._raster = drawn, Raster(run.history, pixels)
                self._rows = self._raster.rows(self.vehicle.value, quantity)[:, ::-1] * per_si
                self._show_rows(run.scenario.road.length, self._raster.means.interval)
        self.image.setVisible(self._raster is not None and len(self._rows) > 0)
        self.plot.redraw()

    def _show_rows(self, length: float, interval: float) -> None:
        if len(self._rows):
            levels = 0, round_up(float(np.nanmax(self._rows, initial=0.0)))
            self.image.setImage(self._rows, levels=levels)
            self.image.setRect(QRectF(0, -0.5 * interval, length, interval * len(self._rows)))
            self.bar.setLevels(levels)

    def _report(self, position: float, time: float) -> None:
        if self._raster and len(self._rows):
            rows, columns = self._rows.shape
            at = min(round(time / self._raster.means.interval), rows - 1)
            value = self._rows[at, min(int(position / self._whole[0] * columns), columns - 1)]
            when = moment(self.session.scenario.run.clock_start, time, ".4g")
            reading = f"{figure(value, 3)} {self.preferences.unit(self.quantity.value).label}"
            self.session.hovered.emit(f"x = {position:.0f} m, {when}  ·  {reading if np.isfinite(value) else 'nobody'}")

    def _clear_reading(self) -> None:
        self.session.hovered.emit("")

    def _paint_marks(self, painter: QPainter) -> None:
        area, period = self.plot.area(), self.plot.box.viewRange()[1]
        if self._raster:
            scenario = self._raster.history.frames.scenario

            def pixel(position: float, time: float) -> QPointF:
                return self.plot.to_pixel(scenario.road.length - position, time)

            for band in bands_of(scenario):
                painter.setPen(pen(band.colour, 1.2))
                for spell in band.spells_within(period):
                    painter.drawRect(QRectF(*map(pixel, band.span, spell)).normalized())
            painter.setPen(pen("#ffffff", 0.8))
            for signal in scenario.elements(Gate):
                x, bars = scenario.grid.snapped(signal.position), red_bars(signal, period, int(area.height() / 3))
                painter.setBrush(QColor("#909090" if bars is None else theme.LIGHT.red))
                for phase in [period] if bars is None else bars:
                    painter.drawRect(QRectF(*(pixel(x, time) for time in phase)).normalized().adjusted(-2, 0, 2, 0))
        if note := self.session.opposite.note:
            self.plot.paint_tag(painter, note, area.center())
