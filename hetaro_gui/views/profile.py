"""One quantity along the road, for every class, at the time on show."""

from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from hetaro_gui.state.session import Session
from hetaro_gui.views import shock_marks
from hetaro_gui.views.curves import ByClass, Curve
from hetaro_gui.views.key import Key, reference_pen
from hetaro_gui.views.plot import pen, round_up
from hetaro_gui.views.road_plot import RoadPlot
from hetaro_gui.views.view import View
from hetaro_gui.widgets import theme
from hetaro_gui.widgets.basic import Choice, column, figure, row
from hetaro_gui.widgets.header import Header
from solver.analysis.presence import drawn_field
from solver.io.figures.scale import scale_top, spikes
from solver.results import Frames
from solver.style import POSITION_LABEL, looks_of
from solver.units import QUANTITY_NAMES

_MOST_TAGS = 4


class ProfileView(View):
    repeats_editor = True

    def __init__(self, session: Session, quantity: str) -> None:
        super().__init__(session)
        self.quantity = Choice(QUANTITY_NAMES, "The quantity in this plot")
        self.quantity.choose(quantity)
        self.quantity.currentIndexChanged.connect(self.refresh)
        self.plot = RoadPlot(session)
        self.curves: ByClass[Curve] = ByClass(self.plot.add_curve, session.scenario.classes)
        self.reference_curves: list[Curve] = []
        # Both plots have the same marks and lines. The first explains them, but for the finer grids.
        self.key, self._explains = Key(), quantity == "density"
        self.plot.overlays.append(partial(shock_marks.paint_on_profile, self.plot, self._explains))
        self.plot.pointed.connect(self._report)
        self.plot.box.sigXRangeChanged.connect(self._on_move)
        self.plot.box.sigResized.connect(self._on_move)
        self.plot.overlays.append(self._paint_off_scale)
        self.plot.stacked = self._explains
        self.plot.setAccessibleName(f"{QUANTITY_NAMES[quantity]} along the road")
        self._peak, self._broad, self._cut = 0.0, 0.0, False
        self._scaled_for: object = None  # the run that the axis was fitted to
        self.off_scale: list[tuple[float, float, str]] = []  # the place, height and colour of each spike
        self.header = Header(row(self.quantity, self.key))
        self.setLayout(column(self.header, self.plot, spacing=0))

    def subject(self) -> str:
        return QUANTITY_NAMES[self.quantity.value]

    def _report(self, position: float) -> None:
        self.plot.report_values(self.session.frame, position)

    def _values(self, frame: Frames, name: str) -> np.ndarray:
        return drawn_field(frame, name, self.quantity.value)[0] * self.preferences.unit(self.quantity.value).per_si

    def show_scenario(self) -> None:
        self.plot.set_labels(POSITION_LABEL, self.preferences.unit(self.quantity.value).label)
        self._scaled_for = None

    def show_history(self) -> None:
        quantity, scenario, pinned = self.quantity.value, self.session.scenario, self.session.references.other_run
        if self._scaled_for is not self.session.outlook:
            self._scaled_for, self._peak, self._cut = self.session.outlook, 0.0, False
        histories = [run.history for run in (self.session.run, self.session.outlook, pinned) if run]
        least = scenario.top_speed if quantity == "speed" else 0.0
        peak, broad = (max(least, *(each.peak(quantity, broad=wide) for each in histories)) for wide in (False, True))
        top = scale_top(peak, broad) if self.preferences["cut_spikes"] == "on" else peak
        was_cut, self._cut, self._broad = self._cut, top < peak, broad
        if self._cut and not was_cut:
            self._peak = 0.0
        before = self.plot.box.viewRange()[1][1]
        self._make_room(top)
        if self.plot.box.viewRange()[1][1] != before:
            self._find_off_scale()

    def _make_room(self, peak: float) -> None:
        self._peak = max(self._peak, peak)
        top, height = (
            round_up(self._peak * self.preferences.unit(self.quantity.value).per_si),
            self.plot.area().height(),
        )
        if self._explains and self.session.shocks.marked:
            top *= height / max(height - theme.scaled(shock_marks.BAND), 0.5 * height) if height > 0 else 1
        if top != self.plot.box.viewRange()[1][1] and not self.session.held:  # it must not move under the hand
            self.plot.box.setYRange(-0.015 * top, top, padding=0)

    def show_frame(self) -> None:
        frame, together = self.session.frame, self.quantity.value == "occupancy"
        self.curves.follow(frame.scenario.classes)
        for name, curve in self.curves.items():
            if together and name != "car":
                curve.show_nothing()
            else:
                colour = theme.current().text if together else curve.look.colour
                curve.show_profile(frame.x, self._values(frame, name), pen(colour, curve.thickness))
        self._show_references(together)
        self._find_off_scale()
        self.plot.redraw()

    def _find_off_scale(self) -> None:
        top, found = self.plot.box.viewRange()[1][1], []
        for curve in (*self.curves.values(), *self.reference_curves):
            if curve.yData is not None and len(curve.yData):
                found += [(*spike, curve.opts["pen"].color().name()) for spike in spikes(curve.xData, curve.yData, top)]
        self.off_scale = sorted(found, key=lambda spike: -spike[1])[:_MOST_TAGS]

    def _paint_off_scale(self, painter: QPainter) -> None:
        area = self.plot.area()
        below = area.top() + self._explains * self.session.shocks.marked * theme.scaled(shock_marks.BAND + 10)
        unit = self.preferences.unit(self.quantity.value).label
        if self.off_scale:
            self.plot.taken.append(QRectF(area.topLeft(), QPointF(area.right(), below - 3)))
        for number, (x, height, colour) in enumerate(self.off_scale):
            text = f"↑ {figure(height, 3)}" + ("" if number else f" {unit}".rstrip() + ", off the scale")
            half = painter.fontMetrics().horizontalAdvance(text) / 2 + 12
            beside = self.plot.pixel_of(x) + (half if self.plot.pixel_of(x) + 2 * half < area.right() else -half)
            at = QPointF(beside, below + painter.fontMetrics().height() / 2)
            self.plot.paint_tag(painter, text, at, colour)

    def _show_references(self, together: bool) -> None:
        quantity, references = self.quantity.value, self.session.references.at(self.session.frame)
        looks = looks_of(self.session.frame.scenario.classes)
        self.key.show_entries(
            {} if together else looks, [each for each in references if each.of_the_grid != self._explains]
        )
        lines = []
        for each in references:
            for name, (x, values) in each.profiles(quantity, self.plot.box.viewRange()[0]).items():
                colour = looks[name].colour if each.in_class_colours and not together else theme.current().text
                if name == "car" or not together:
                    lines.append((x, values, each, colour))
        peak = max((float(np.nanmax(values, initial=0.0)) for _, values, *_ in lines), default=0.0)
        if self.preferences["cut_spikes"] == "off":
            self._make_room(peak)
        elif not self._cut:
            self._make_room(scale_top(peak, self._broad))
        self.reference_curves += [self.plot.add_curve() for _ in range(len(lines) - len(self.reference_curves))]
        for curve, (x, values, each, colour) in zip(self.reference_curves, lines, strict=False):
            curve.ringed = each.ringed
            curve.setZValue(-1 if each.pale else 1)
            curve.show_profile(x, values * self.preferences.unit(quantity).per_si, reference_pen(each, colour))
        for curve in self.reference_curves[len(lines) :]:
            curve.show_nothing()
