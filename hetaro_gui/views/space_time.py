"""The space–time map: position across, time upwards, one quantity in colour."""

from itertools import zip_longest
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QWheelEvent

from hetaro_gui.state.session import Session
from hetaro_gui.views import map_lines
from hetaro_gui.views.plot import pen, round_up
from hetaro_gui.views.raster import CloseUp, Part, Raster
from hetaro_gui.views.road_plot import RoadPlot
from hetaro_gui.views.shock_marks import MapMarks
from hetaro_gui.views.view import View
from hetaro_gui.widgets import theme
from hetaro_gui.widgets.basic import Choice, column, figure, row
from hetaro_gui.widgets.header import Header
from solver.analysis.presence import drawn_field
from solver.clock import moment
from solver.inputs.vehicles import BASE_CLASSES
from solver.io.figures.marks import Span, red_bars
from solver.io.figures.scale import broad_peak, scale_top
from solver.style import COLOUR_MAPS, OFF_SCALE_COLOURS, POSITION_LABEL, cars_first, time_label
from solver.units import QUANTITY_NAMES, axis_label

_SHADES = 255  # and one more colour for what is off the scale
_INSTANT = 2.0  # s; a row of the map that is longer is read as the mean that it is


class _MapPlot(RoadPlot):
    """The wheel zooms both axes, or the one that it is over. With Ctrl it zooms time alone."""

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.box.scaleBy(y=0.998 ** event.angleDelta().y(), center=QPointF(*self.to_data(event.position())))
        else:
            super().wheelEvent(event)


class SpaceTimeView(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.vehicle = Choice({}, "The class on the map")
        self._offer_classes()
        session.restarted.connect(self._offer_classes)  # exports read the choice, also while the map is hidden
        self.quantity = Choice(QUANTITY_NAMES, "The quantity on the map")
        self.lines = Choice(map_lines.KINDS, "Lines to lay over the map")
        for choice in (self.vehicle, self.quantity, self.lines):
            choice.currentIndexChanged.connect(self.refresh)
        self.plot = _MapPlot(session, one_moment=False)
        self.plot.box.setMouseEnabled(True, True)
        self.plot.setAccessibleName("Space–time map")
        self.image, self.detail = pg.ImageItem(axisOrder="row-major"), pg.ImageItem(axisOrder="row-major")
        for image in (self.image, self.detail):
            self.plot.box.addItem(image, ignoreBounds=True)
        self.close_up = CloseUp(self, session.background)
        self.close_up.changed.connect(self._show_detail)
        self.curves = [self.plot.add_curve() for _ in BASE_CLASSES]
        for curve in self.curves:  # they stand still while the time line sweeps over them
            curve.setCacheMode(curve.CacheMode.DeviceCoordinateCache)
        self.bar = pg.ColorBarItem(interactive=False, width=11, colorMapMenu=False)
        self.bar.setImageItem([], insert_in=self.plot.plotItem)  # the images have one more colour than the bar
        self.bar.getAxis("left").hide()
        self.plot.right_margin = 2
        self.plot.overlays += [self._cover_the_unseen, self._paint_red_phases, self._paint_time]
        self.shock_marks = MapMarks(self.plot)
        self.plot.overlays.append(self._paint_notes)
        self._raster = Raster(session.outlook.history, 1)
        self._drawn: tuple[object, ...] = ()
        self.plot.pointed.connect(self._report)
        self.plot.scene().sigMouseClicked.connect(self._on_click)
        self.plot.picked.connect(self._seek)
        self.plot.reset.connect(self._show_whole_run)
        session.document.opened.connect(self._show_whole_run)
        self.plot.box.sigRangeChanged.connect(self._follow_zoom)
        self.plot.box.sigResized.connect(self._on_growth)
        self._style: tuple[object, ...] = ()
        self._peak = self._top = self._line_at = self._duration = 0.0
        self.off_scale = 0.0  # the highest value, if that is above the colours
        self.header = Header(row(self.vehicle, self.quantity, None), row(None, self.lines))
        self.setLayout(column(self.header, self.plot, spacing=0))

    def _offer_classes(self) -> None:
        self.vehicle.follow(cars_first(self.session.outlook.scenario.classes))

    def refresh(self) -> None:
        waits = self.session.document.drawing and self._raster.history is self.session.outlook.history
        if not (waits and self.sender() is self.session):  # a stroke changes the map only through its next forecast
            super().refresh()

    def subject(self) -> str:
        whose = "all traffic" if self.quantity.value == "occupancy" else self.vehicle.currentText().lower()
        lines = f", with {self.lines.currentText().lower()}" if self.lines.value else ""
        return f"{self.quantity.currentText()} of {whose}{lines}"

    @property
    def seen(self) -> tuple[Span, Span]:
        """The stretch of road and the period that are in view."""
        wholes = self.session.scenario.road.length, self.session.scenario.run.duration
        stretch, period = (
            (max(low, 0.0), high if high < whole * (1 - 1e-9) else whole) if low < whole else (0.0, whole)
            for (low, high), whole in zip(self.plot.box.viewRange(), wholes, strict=True)
        )
        return stretch, period

    def zoom_time(self, factor: float) -> None:
        """Show `factor` times as long a period, around the time on show if that is in view."""
        (start, end), time = self.seen[1], self.session.time
        self.plot.box.scaleBy(y=factor, center=QPointF(0, time if start <= time <= end else (start + end) / 2))

    def _show_whole_run(self) -> None:
        self._duration = duration = self.session.scenario.run.duration
        self.plot.box.setLimits(yMin=0, yMax=duration, minYRange=1e-4 * duration)
        self.plot.box.setYRange(0, duration, padding=0)

    def _follow_zoom(self) -> None:
        history, scenario = self._raster.history, self.session.scenario
        whole = np.allclose(self.seen, [(0, scenario.road.length), (0, scenario.run.duration)], atol=1e-9)
        part = Part(history, *self.seen, self._raster.pixels, min(history.end, self.seen[1][1]))
        self.close_up.want(None if whole else part)

    def _report(self, position: float, time: float) -> None:
        history = self.session.outlook.history
        mean, start, end = self._raster.means.row_at(time)
        if time > min(history.end, self.session.horizon):
            self.session.hovered.emit("")
        elif len(mean) and self._raster.means.interval > _INSTANT and not self._shows_snapshots():
            when = f"{start:,.0f} to {end:,.0f} s"
            if (clock_start := self.session.scenario.run.clock_start) is not None:
                when = f"{moment(clock_start, start)} to {moment(clock_start, end)}"
            self.plot.report_values(mean, position, f"mean of {when}")
        else:
            self.plot.report_values(history.at(time), position)

    def _shows_snapshots(self) -> bool:
        return self.close_up.means is not None and self.close_up.means.interval <= _INSTANT

    def _on_click(self, click: Any) -> None:
        if click.button() == Qt.MouseButton.LeftButton and self.plot.area().contains(click.scenePos()):
            self._seek(click.scenePos())

    def _seek(self, pixel: QPointF) -> None:
        self.session.shocks.choose(self.shock_marks.near(pixel))
        self.session.seek(self.plot.to_data(pixel)[1], reach=self.plot.box.viewPixelSize()[1])

    def show_scenario(self) -> None:
        quantity, colours = self.quantity.value, theme.current()
        of_one_class = ["waves", *["paths"] * (self.session.scenario.classes != BASE_CLASSES)]
        self.vehicle.setEnabled(quantity != "occupancy" or self.lines.value in of_one_class)
        self.plot.set_time_axis("left", clock_start := self.session.scenario.run.clock_start)
        self.plot.set_labels(POSITION_LABEL, time_label(clock_start))
        if self._duration != self.session.scenario.run.duration:
            self._show_whole_run()
        if self._style != (style := (quantity, self.preferences["units"], colours)):
            self._style = style
            self.bar.setColorMap(shades := pg.colormap.get(COLOUR_MAPS[quantity]))
            self.bar.axis.setWidth(theme.scaled(52))
            table = shades.getLookupTable(nPts=_SHADES, alpha=True).tolist()
            table.append(QColor(OFF_SCALE_COLOURS[quantity]).getRgb())
            for image in (self.image, self.detail):
                image.setLookupTable(np.array(table, dtype=np.uint8))
            self.plot.style_axis(self.bar.axis, axis_label(quantity, self.preferences["units"]))
        if not self.session.document.dragging:
            self._drawn = ()

    def show_history(self) -> None:
        self._offer_classes()
        history, field = self.session.outlook.history, (self.vehicle.value, self.quantity.value)
        pixels = max(int(self.plot.area().height() * self.devicePixelRatioF()), 1)
        if self._raster.history is not history or self._raster.pixels != pixels:
            self._raster = Raster(history, pixels)
        self._follow_zoom()
        if self._drawn != (drawn := (self._raster, field, len(history), self._style, self.lines.value)):
            self._show_image()
            self._show_lines()
            self._drawn = drawn
        self.shock_marks.show(None if self.quantity.value == "occupancy" else self.vehicle.value)
        self.plot.redraw()

    def _show_image(self) -> None:
        history, name, quantity = self._raster.history, self.vehicle.value, self.quantity.value
        length, per_si = history.frames.scenario.road.length, self.preferences.unit(quantity).per_si
        rows, interval = self._raster.rows(name, quantity), self._raster.means.interval
        self._peak = peak = float(np.nanmax(rows, initial=0.0)) if len(rows) else history.peak(quantity, name)
        cuts = len(rows) and self.preferences["cut_spikes"] == "on"
        top = round_up((scale_top(peak, broad_peak(rows, length)) if cuts else peak) * per_si)
        held = self._top if self.session.document.dragging else 0.0  # under the hand, colours keep their meaning
        self._top = max(held, top)
        self._paint_rows(self.image, rows, QRectF(0, -0.5 * interval, length, interval * len(rows)))
        if self.bar.levels() != (levels := (0, self._top)):
            self.bar.setLevels(levels)
        self._show_detail()

    def _show_detail(self) -> None:
        means, quantity = self.close_up.means, self.quantity.value
        rows = drawn_field(means.frames, self.vehicle.value, quantity) if means else np.zeros((0, 0))
        self._paint_rows(self.detail, rows, self.close_up.place)
        # Where nobody is, the close-up is clear, and the coarse map must not show through.
        self.image.setOpacity(
            0
            if means and self.close_up.place.contains(self.plot.box.viewRect().center()) and quantity == "speed"
            else 1
        )
        peak = max(self._peak, float(np.nanmax(rows, initial=0.0))) * self.preferences.unit(quantity).per_si
        self.off_scale = peak if peak > self._top else 0.0
        self.plot.redraw()

    def _paint_rows(self, image: pg.ImageItem, rows: np.ndarray, place: QRectF) -> None:
        image.setVisible(len(rows) > 0)
        if len(rows):
            values = rows * np.float32(self.preferences.unit(self.quantity.value).per_si)
            image.setImage(values, levels=(0, self._top * (_SHADES + 1) / _SHADES))
            image.setRect(place)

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
        scenario, most = self.session.scenario, int(self.plot.area().height() / 3)
        if not (gates := self.plot.gates()):
            return
        period, to_pixels = self.seen[1], self.plot.box.childTransform() * self.plot.box.sceneTransform()
        foot, rise = to_pixels.dy(), to_pixels.m22()
        painter.setPen(pen("#ffffff", 0.8))
        for signal in gates:
            x, bars = scenario.grid.snapped(signal.position), red_bars(signal, period, most)
            painter.setBrush(QColor("#909090" if bars is None else theme.LIGHT.red))
            left, spells = to_pixels.map(QPointF(x, 0)).x() - 2.5, [period] if bars is None else bars
            painter.drawRects([QRectF(left, foot + rise * end, 5, rise * (start - end)) for start, end in spells])

    def _paint_notes(self, painter: QPainter) -> None:
        area, note = self.plot.area(), self.session.forecast_note
        if note:
            self.plot.paint_tag(painter, note, area.topLeft())
        if self.off_scale and self.session.horizon > 0:
            unit, colour = self.preferences.unit(self.quantity.value), OFF_SCALE_COLOURS[self.quantity.value]
            text = f"off the scale, up to {figure(self.off_scale, 3)} {unit.label}".strip()
            self.plot.paint_tag(painter, text, area.topRight(), "black", ground=colour)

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
