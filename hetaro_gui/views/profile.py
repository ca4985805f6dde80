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
        # The first plot explains its marks. The second has the same ones, and stays clear.
        self.key, self._explains = Key(), quantity == "density"
        self.plot.overlays.append(partial(shock_marks.paint_on_profile, self.plot, self._explains))
        self.plot.pointed.connect(self._report)
        self.plot.box.sigXRangeChanged.connect(self._on_move)
        self.plot.box.sigResized.connect(self._on_move)
        self._top = 0.0
        self.setLayout(column(row(self.quantity, self.key, self.legend), self.plot, spacing=0))

    def _report(self, position: float) -> None:
        self.plot.report_values(self.session.frame, position)

    def _values(self, frame: Frames, name: str) -> np.ndarray:
        return frame.field(name, self.quantity.value)[0] * self.preferences.unit(self.quantity.value).per_si

    def show_scenario(self) -> None:
        self.plot.set_labels(POSITION_LABEL, self.preferences.unit(self.quantity.value).label)
        self.legend.setVisible(self.quantity.value != "occupancy")
        self._top = 0.0

    def show_history(self) -> None:
        quantity, scenario = self.quantity.value, self.session.scenario
        peak = max(self.session.run.history.peak(quantity), self.session.references.peak(quantity))
        if quantity == "speed":
            peak = max(peak, scenario.motorcycle.max_speed, scenario.car.max_speed)
        top = round_up(peak * self.preferences.unit(quantity).per_si)
        if top > self._top:
            self._top = top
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
        self.key.show_entries(references if self._explains else [])
        lines = []
        for each in references:
            for name, (x, values) in each.profiles(quantity, self.plot.box.viewRange()[0]).items():
                colour = CLASS_COLOURS[name] if each.in_class_colours and not together else theme.current().text
                if name == "car" or not together:
                    lines.append((x, values, pen(colour, each.width, each.style)))
        self.reference_curves += [self.plot.add_curve() for _ in range(len(lines) - len(self.reference_curves))]
        for curve, (x, values, line) in zip(self.reference_curves, lines, strict=False):
            curve.show_profile(x, values * self.preferences.unit(quantity).per_si, line)
        for curve in self.reference_curves[len(lines) :]:
            curve.show_nothing()
