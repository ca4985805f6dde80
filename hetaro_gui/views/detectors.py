"""What a detector counts over time."""

from hetaro_gui.session import Session
from hetaro_gui.views.plot import Plot, pen, round_up
from hetaro_gui.views.view import View
from hetaro_gui.widgets import Choice, column, label, legend, row
from solver.results import Frames
from solver.scenario import CLASSES, grid
from solver.style import CLASS_COLOURS, TIME_LABEL

_SERIES = {"cumulative": "Vehicles passed", "flow": "Flow", "speed": "Speed"}


class DetectorView(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.detector, self.series = Choice({}, "The detector"), Choice(_SERIES, "What to plot")
        for choice in (self.detector, self.series):
            choice.activated.connect(self.refresh)
        self.plot = Plot()
        self.curves = {name: self.plot.add_curve() for name in CLASSES}
        self._legend = legend()
        self._hint = label("Choose the detector tool above the initial density, then click on the road.", "muted", True)
        self.setLayout(column(row(self.detector, self.series, None, self._legend), self._hint, self.plot, margin=2))

    def show_scenario(self) -> None:
        scenario, chosen = self.session.scenario, self.detector.currentIndex()
        places = [f"{grid.snapped(scenario, detector.position):g} m" for detector in scenario.detector]
        self.detector.offer(dict(enumerate(places)))
        self.detector.setCurrentIndex(min(max(chosen, 0), len(places) - 1))
        for widget in (self.detector, self.series, self._legend, self.plot):
            widget.setVisible(bool(places))
        self._hint.setVisible(not places)
        self._unit = self.preferences.unit("veh" if self.series.value == "cumulative" else self.series.value)
        self.plot.set_labels(TIME_LABEL, f"{_SERIES[self.series.value]} ({self._unit.label})")

    def show_history(self) -> None:
        history = self.session.outlook.history
        if not 0 <= self.detector.currentIndex() < len(history.frames.scenario.detector):
            for curve in self.curves.values():  # the forecast may be from before the detector was added
                curve.show_nothing()
            return
        frames: Frames = history.frames
        if not history.thinned:
            frames = frames.take(frames.recorded)
        series = frames.detectors[self.detector.value]
        values = {name: getattr(getattr(series, name), self.series.value) * self._unit.per_si for name in CLASSES}
        top = round_up(max(each.max() for each in values.values()))
        self.plot.box.setRange(xRange=(0, frames.scenario.run.duration), yRange=(-0.015 * top, top), padding=0)
        first = int(self.series.value == "flow")  # there is no interval before the first frame
        for name, curve in self.curves.items():
            curve.show_profile(frames.time[first:], values[name][first:], pen(CLASS_COLOURS[name], 2))
