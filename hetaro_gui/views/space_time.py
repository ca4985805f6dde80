"""The space–time map: position across, time upwards, one quantity in colour."""

from itertools import zip_longest
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from hetaro_gui import theme
from hetaro_gui.session import Session
from hetaro_gui.views import map_lines
from hetaro_gui.views.plot import pen, round_up
from hetaro_gui.views.raster import ROWS, Raster
from hetaro_gui.views.road_plot import RoadPlot
from hetaro_gui.views.shock_marks import MapMarks
from hetaro_gui.views.view import View
from hetaro_gui.widgets import Choice, column, row
from solver.scenario import CLASSES, grid, timetable
from solver.style import CLASS_NAMES, COLOUR_MAPS, POSITION_LABEL, TIME_LABEL
from solver.units import QUANTITY_NAMES, axis_label

_MOST_RED_BARS = 300


class SpaceTimeView(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.vehicle = Choice({name: CLASS_NAMES[name] for name in reversed(CLASSES)}, "The class on the map")
        self.quantity = Choice(QUANTITY_NAMES, "The quantity on the map")
        self.lines = Choice(map_lines.KINDS, "Lines to lay over the map")
        for choice in (self.vehicle, self.quantity, self.lines):
            choice.currentIndexChanged.connect(self.refresh)
        self.plot = RoadPlot(session, one_moment=False)
        self.image = pg.ImageItem(axisOrder="row-major")
        self.plot.box.addItem(self.image, ignoreBounds=True)
        self.curves = [self.plot.add_curve() for _ in CLASSES]
        for curve in self.curves:  # they stand still while the time line sweeps over them
            curve.setCacheMode(curve.CacheMode.DeviceCoordinateCache)
        self.bar = pg.ColorBarItem(interactive=False, width=11, colorMapMenu=False)
        self.bar.setImageItem(self.image, insert_in=self.plot.plotItem)
        self.bar.axis.setWidth(52)
        self.bar.getAxis("left").hide()
        self.plot.plotItem.layout.setContentsMargins(0, 7, 2, 0)
        self.plot.overlays += [self._cover_the_unseen, self._paint_red_phases, self._paint_time]
        self.shock_marks = MapMarks(self.plot)
        self.plot.overlays.append(self._paint_note)
        self._raster = Raster(session.outlook.history, self.vehicle.value, self.quantity.value)
        self._drawn: tuple[object, ...] = ()
        self.plot.pointed.connect(self._report)
        self.plot.scene().sigMouseClicked.connect(self._seek)
        self._style: tuple[object, ...] = ()
        self._peak = self._line_at = 0.0
        self.setLayout(column(row(self.vehicle, self.quantity, None, self.lines), self.plot, spacing=0))

    def _report(self, position: float, time: float) -> None:
        history = self.session.outlook.history
        if time <= min(history.end, self.session.horizon):
            self.plot.report_values(history.at(time), position)

    def _seek(self, click: Any) -> None:
        if self.plot.area().contains(click.scenePos()):
            per_pixel = self.session.scenario.run.duration / self.plot.area().height()
            self.session.shocks.choose(self.shock_marks.near(click.scenePos()))
            self.session.seek(self.plot.to_data(click.scenePos())[1], reach=per_pixel)

    def show_scenario(self) -> None:
        quantity, colours = self.quantity.value, theme.current()
        self.vehicle.setEnabled(quantity != "occupancy" or self.lines.value == "waves")
        self.plot.set_labels(POSITION_LABEL, TIME_LABEL)
        self.plot.box.setYRange(0, self.session.scenario.run.duration, padding=0)
        if self._style != (style := (quantity, self.preferences["units"], colours)):
            self._style = style
            self.bar.setColorMap(pg.colormap.get(COLOUR_MAPS[quantity]))
            self.plot.style_axis(self.bar.axis, axis_label(quantity, self.preferences["units"]))
        if not self.session.document.dragging:  # under the user's hand, the colours keep their meaning
            self._peak, self._drawn = 0.0, ()

    def show_history(self) -> None:
        history, field = self.session.outlook.history, (self.vehicle.value, self.quantity.value)
        if self._raster.history is not history or self._raster.field != field:
            self._raster = Raster(history, *field)
        if self._drawn != (drawn := (self._raster, len(history), self._style, self.lines.value)):
            self._show_image()
            self._show_lines()
            self._drawn = drawn
        self.shock_marks.show(None if self.quantity.value == "occupancy" else self.vehicle.value)
        self.plot.redraw()

    def _show_image(self) -> None:
        history, quantity = self._raster.history, self.quantity.value
        scenario, per_si = history.frames.scenario, self.preferences.unit(quantity).per_si
        self._peak = max(self._peak, history.peak(quantity, self.vehicle.value) * per_si)
        rows = self._raster.rows()
        self.image.setVisible(len(rows) > 0)
        if len(rows):
            self.image.setImage(rows * np.float32(per_si), autoLevels=False)
            self.image.setRect(QRectF(0, 0, scenario.road.length, scenario.run.duration * len(rows) / ROWS))
        if self.bar.levels() != (levels := (0, round_up(self._peak))):
            self.bar.setLevels(levels)

    def _show_lines(self) -> None:
        lines = map_lines.lines_over(self._raster.history.frames, self.lines.value, self.vehicle.value)
        for curve, line in zip_longest(self.curves, lines):
            curve.show_lines(line.x, line.y, pen(theme.translucent(line.colour, 0.8))) if line else curve.show_nothing()

    def show_frame(self) -> None:
        area, now = self.plot.area(), self.plot.to_pixel(0, self.session.time).y()
        # Only the strip between where the line was and is: that is also all that can have been uncovered.
        strip = QRectF(QPointF(area.left(), self._line_at), QPointF(area.right(), now)).normalized()
        self.plot.viewport().update(strip.adjusted(0, -3, 1, 3).toAlignedRect())
        if self._line_at >= area.bottom() - 1 and self.session.time > 0:
            self.plot.redraw()  # the invitation to run has gone
        self._line_at = now

    def _cover_the_unseen(self, painter: QPainter) -> None:
        if self.session.horizon < self.session.scenario.run.duration:
            unseen = self.plot.area()
            unseen.setBottom(self.plot.to_pixel(0, self.session.horizon).y())
            painter.fillRect(unseen, QColor(theme.current().card))

    def _paint_red_phases(self, painter: QPainter) -> None:
        scenario = self.session.scenario
        painter.setPen(pen("#ffffff", 0.8))
        painter.setBrush(QColor(theme.LIGHT.red))
        for signal in scenario.signal:
            x = grid.snapped(scenario, signal.position)
            for _, phase in zip(
                range(_MOST_RED_BARS), timetable.red_phases(signal, scenario.run.duration), strict=False
            ):
                painter.drawRect(
                    QRectF(*(self.plot.to_pixel(x, time) for time in phase)).normalized().adjusted(-2.5, 0, 2.5, 0)
                )

    def _paint_note(self, painter: QPainter) -> None:
        if note := self.session.forecast_note:
            self.plot.paint_tag(painter, note, self.plot.area().topLeft())

    def _paint_time(self, painter: QPainter) -> None:
        area = self.plot.area()
        if self.session.horizon == 0:
            painter.setPen(QColor(theme.current().muted))
            painter.drawText(area, Qt.AlignmentFlag.AlignCenter, "Press Space to run")
        elif self.session.time > 0:
            self._line_at = y = self.plot.to_pixel(0, self.session.time).y()
            for colour, width in ((QColor(0, 0, 0, 110), 3.0), (QColor("white"), 1.2)):
                painter.setPen(pen(colour, width))
                painter.drawLine(QPointF(area.left(), y), QPointF(area.right(), y))
