"""One quantity along the road, for both classes, at the time on show."""

from functools import partial

import numpy as np

from hetaro_gui import theme
from hetaro_gui.session import Session
from hetaro_gui.views import shock_marks
from hetaro_gui.views.curves import Curve
from hetaro_gui.views.key import Key
from hetaro_gui.views.plot import pen, round_up
from hetaro_gui.views.road_plot import RoadPlot
from hetaro_gui.views.view import View
from hetaro_gui.widgets import Choice, column, legend, row
from solver.results import Frames
from solver.scenario import CLASSES
from solver.style import CLASS_COLOURS, POSITION_LABEL
from solver.units import QUANTITY_NAMES


class ProfileView(View):
    def __init__(self, session: Session, quantity: str) -> None:
        super().__init__(session)
        self.quantity = Choice(QUANTITY_NAMES, "The quantity in this plot")
        self.quantity.choose(quantity)
        self.quantity.currentIndexChanged.connect(self.refresh)
        self.legend = legend()
        self.plot = RoadPlot(session)
        self.curves = {name: self.plot.add_curve() for name in CLASSES}
        self.reference_curves: list[Curve] = []
        # Both plots have the same marks and lines. The first explains them, but for the finer grids.
        self.key, self._explains = Key(), quantity == "density"
        self.plot.overlays.append(partial(shock_marks.paint_on_profile, self.plot, self._explains))
        self.plot.pointed.connect(self._report)
        self.plot.box.sigXRangeChanged.connect(self._on_move)
        self.plot.box.sigResized.connect(self._on_move)
        self._peak = 0.0
        self.setLayout(column(row(self.quantity, self.key, self.legend), self.plot, spacing=0))

    def _report(self, position: float) -> None:
        self.plot.report_values(self.session.frame, position)

    def _values(self, frame: Frames, name: str) -> np.ndarray:
        return frame.field(name, self.quantity.value)[0] * self.preferences.unit(self.quantity.value).per_si

    def show_scenario(self) -> None:
        self.plot.set_labels(POSITION_LABEL, self.preferences.unit(self.quantity.value).label)
        self.legend.setVisible(self.quantity.value != "occupancy")
        self._peak = 0.0

    def show_history(self) -> None:
        quantity, scenario, pinned = self.quantity.value, self.session.scenario, self.session.references.other_run
        peak = max(run.history.peak(quantity) for run in (self.session.run, pinned) if run)
        if quantity == "speed":
            peak = max(peak, scenario.motorcycle.max_speed, scenario.car.max_speed)
        self._make_room(peak)

    def _make_room(self, peak: float) -> None:
        self._peak = max(self._peak, peak)
        top, height = (
            round_up(self._peak * self.preferences.unit(self.quantity.value).per_si),
            self.plot.area().height(),
        )
        if self._explains and self.session.shocks.marked:
            top *= height / max(height - shock_marks.BAND, 0.5 * height) if height > 0 else 1
        if top != self.plot.box.viewRange()[1][1]:
            self.plot.box.setYRange(-0.015 * top, top, padding=0)

    def show_frame(self) -> None:
        frame, together = self.session.frame, self.quantity.value == "occupancy"
        for name, curve in self.curves.items():
            if together and name != "car":
                curve.show_nothing()
            else:
                colour = theme.current().text if together else CLASS_COLOURS[name]
                curve.show_profile(frame.x, self._values(frame, name), pen(colour, 2))
        self._show_references(together)
        self.plot.redraw()

    def _show_references(self, together: bool) -> None:
        quantity, references = self.quantity.value, self.session.references.at(self.session.frame)
        self.key.show_entries([each for each in references if each.of_the_grid != self._explains])
        lines = []
        for each in references:
            for name, (x, values) in each.profiles(quantity, self.plot.box.viewRange()[0]).items():
                colour = CLASS_COLOURS[name] if each.in_class_colours and not together else theme.current().text
                if name == "car" or not together:
                    lines.append((x, values, pen(colour, each.width, each.style)))
        self._make_room(max((float(values.max()) for _, values, _ in lines), default=0.0))
        self.reference_curves += [self.plot.add_curve() for _ in range(len(lines) - len(self.reference_curves))]
        for curve, (x, values, line) in zip(self.reference_curves, lines, strict=False):
            curve.show_profile(x, values * self.preferences.unit(quantity).per_si, line)
        for curve in self.reference_curves[len(lines) :]:
            curve.show_nothing()
