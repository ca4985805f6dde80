"""What a detector counts over time."""

import numpy as np

from hetaro_gui.state.session import Session
from hetaro_gui.views.curves import ByClass
from hetaro_gui.views.key import Key
from hetaro_gui.views.plot import Plot, pen, round_up
from hetaro_gui.views.view import View
from hetaro_gui.widgets import theme
from hetaro_gui.widgets.basic import Choice, column, row
from hetaro_gui.widgets.header import Header
from solver.analysis.presence import detected_speed
from solver.results import Frames
from solver.style import looks_of, time_label

_SERIES = {"cumulative": "Vehicles passed", "flow": "Flow", "speed": "Speed"}
_LONGEST_NAME = 14
_WIDE_KEY = 240  # pixels, which in a narrow window puts a long key under the controls


def _title(name: str, position: float) -> str:
    name = " ".join(name.split())
    short = name[:_LONGEST_NAME] + "…" * (len(name) > _LONGEST_NAME)
    return f"{short}, {position:g} m" if name else f"{position:g} m"


class DetectorView(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.detector, self.series = Choice({}, "The detector"), Choice(_SERIES, "What to plot")
        for choice in (self.detector, self.series):
            choice.activated.connect(self.refresh)
        self.plot = Plot()
        self.curves = ByClass(self.plot.add_curve, session.scenario.classes)
        self._legend = Key()
        self.header = Header(row(self.detector, self.series), row(self._legend))
        self.setLayout(column(self.header, self.plot, margin=2))

    def subject(self) -> str:
        return self.detector.currentText() and f"{self.series.currentText()} at {self.detector.currentText()}"

    def show_scenario(self) -> None:
        scenario, chosen = self.session.scenario, self.detector.currentIndex()
        places = [_title(each.name, scenario.grid.snapped(each.position)) for each in scenario.detector]
        self.detector.offer(dict(enumerate(places)))
        self.detector.setCurrentIndex(min(max(chosen, 0), len(places) - 1))
        self._unit = self.preferences.unit("veh" if self.series.value == "cumulative" else self.series.value)
        self.plot.set_time_axis("bottom", scenario.run.clock_start)
        self.plot.set_labels(time_label(scenario.run.clock_start), f"{_SERIES[self.series.value]} ({self._unit.label})")

    def show_history(self) -> None:
        history, classes = self.session.outlook.history, self.session.outlook.scenario.classes
        self.curves.follow(classes)
        self._legend.show_entries(looks_of(classes))
        self._legend.setMinimumWidth(theme.scaled(_WIDE_KEY) * (len(classes) > 3))
        if not 0 <= self.detector.currentIndex() < len(history.frames.scenario.detector):
            for curve in self.curves.values():  # the forecast may be from before the detector was added
                curve.show_nothing()
            return
        frames: Frames = history.frames
        if not history.thinned:
            frames = frames.take(frames.recorded)
        series = frames.detectors[self.detector.value]
        values = {name: getattr(series.classes[name], self.series.value) * self._unit.per_si for name in classes}
        if self.series.value == "speed":
            values = {name: detected_speed(frames, self.detector.value, name) * self._unit.per_si for name in classes}
        top = round_up(np.nanmax(np.array(list(values.values())), initial=0.0))
        self.plot.box.setRange(xRange=(0, frames.scenario.run.duration), yRange=(-0.015 * top, top), padding=0)
        first = int(self.series.value == "flow")  # there is no interval before the first frame
        for name, curve in self.curves.items():
            curve.show_profile(frames.time[first:], values[name][first:], pen(curve.look.colour, curve.thickness))
