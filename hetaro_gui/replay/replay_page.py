"""The third step: measured and simulated side by side, and the error beside the baselines."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QSplitter, QWidget

from hetaro_gui.files.workspace import Workspace
from hetaro_gui.replay.day_map import DayMap, top_of
from hetaro_gui.replay.page import MapPage, Notes, by_stretch
from hetaro_gui.replay.picture import PlotRow
from hetaro_gui.replay.study import Study
from hetaro_gui.views.plot import Plot, pen
from hetaro_gui.views.table import Table
from hetaro_gui.widgets import theme
from hetaro_gui.widgets.basic import Choice, card, column, label, row
from solver import Scenario
from solver.io.naming import method_of
from solver.studies.days import scores
from solver.studies.days.replay import Replay
from solver.style import looks_of, time_label
from solver.units import QUANTITY_NAMES, axis_label

_ROWS = {
    "model": "Model",
    **scores.BASELINES,
    "bias": "Model's bias",
    "measured": "Measured mean",
}


class ReplayPage(MapPage):
    def __init__(self, workspace: Workspace, study: Study) -> None:
        super().__init__(workspace, study)
        self._shown: Replay | None = None
        self.source = Choice({}, "The scenario that replays the day")
        self.source.activated.connect(self.run)
        self.run_button = QPushButton("Replay")
        self.run_button.clicked.connect(self.run)
        self.place = Choice({}, "The detector or cell whose series is shown. A click on a map also chooses one.")
        self.baseline = Choice({"": "No baseline", **scores.BASELINES}, "A method that needs no simulation")
        self.baseline.choose("smoothing")
        for choice in (self.place, self.baseline):
            choice.activated.connect(self.show_study)
        self.maps = [DayMap(title) for title in ("Measured", "Simulated", "Simulated less measured")]
        for each in self.maps:
            each.chosen.connect(self._choose)
            each.pointed_at.connect(self._tell)
            each.left.connect(lambda: self.told.emit(""))
            each.box.sigRangeChanged.connect(self._zoom_alike)
        self.series = Plot(zoomable=True)
        self.series.setAccessibleName("The series at one position")
        self.series.box.setMouseEnabled(True, False)
        self.series.pointed.connect(self._tell_series)
        self.series.left.connect(lambda: self.told.emit(""))
        self.series.reset.connect(self._whole_series)
        self.curves = {name: self.series.add_curve() for name in ("baseline", "measured", "simulated")}
        self._dots = self.series.add_dots()
        self.key = label()
        self.key.setTextFormat(Qt.TextFormat.RichText)
        self.table, self.verdict, self.notes = Table([""]), label(role="heading", wrap=True), Notes(3)
        self._method = label(role="muted", wrap=True)
        self._maps, series, errors = PlotRow(self.maps), QWidget(), QWidget()
        series.setLayout(column(row(label("At"), self.place, self.baseline, None, self.key), self.series))
        errors.setLayout(column(self.table, self._method))
        errors.setFixedWidth(58 * self.fontMetrics().averageCharWidth())
        self._result = QWidget()
        above, below = card(self._maps), QWidget()
        below.setLayout(beside := row(card(series), card(errors)))
        beside.setStretch(0, 1)
        by_stretch(above, below, *self.maps)
        split = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        for part in (above, below):
            part.setMinimumHeight(theme.scaled(150))
            split.addWidget(part)
        split.setSizes([5500, 4500])
        self._result.setLayout(result := column(split, self.verdict, self.notes, spacing=6))
        result.setStretch(0, 1)
        controls = row(label("Replay with"), self.source, self.run_button, None, self.vehicle, self.quantity)
        self.setLayout(layout := column(controls, self._result, spacing=6))
        layout.setStretch(1, 1)
        layout.addStretch(0)

    def _offer_sources(self) -> None:
        found = self.study.calibration
        fitted = {"fitted": f"The law fitted to {found.fit.measured.source[:40]}"} if found else {}
        self.source.follow(fitted | {"open": "The scenario in the main window"})

    def scenario(self) -> Scenario:
        self._offer_sources()
        found = self.study.calibration
        return found.scenario if found and self.source.value == "fitted" else self.workspace.document.committed

    def run(self) -> None:
        self.study.run(self.scenario())

    def prefer_fitted(self) -> None:
        self._offer_sources()
        self.source.choose("fitted")

    @property
    def column(self) -> int:
        """The number of the position whose series is shown."""
        count = len(self.study.day.positions) if self.study.day else 0
        return self.place.value if self.place.count() == count else count // 2

    def _choose(self, row: int, column: int) -> None:
        self.place.choose(column)
        self.moment_chosen.emit(row)

    def _tell(self, row: int, column: int) -> None:
        if shown := self._shown:
            self.tell(row, column, {"measured": shown.measured, "simulated": shown.simulated})

    def _tell_series(self, time: float, _: float) -> None:
        if self._shown:
            self._tell(int(np.abs(self._shown.measured.times - time).argmin()), self.place.value)

    def _zoom_alike(self, box: object, ranges: list[list[float]]) -> None:
        for each in self.maps:
            if each.day is self.maps[0].day and not np.allclose(each.box.viewRange(), ranges):
                each.box.setRange(xRange=ranges[0], yRange=ranges[1], padding=0)

    def _whole_series(self) -> None:
        if self._shown:
            self.series.box.setLimits(xMin=0, xMax=self._shown.measured.duration)
            self.series.box.setXRange(0, self._shown.measured.duration, padding=0)

    def show_study(self) -> None:
        self._offer_sources()
        replay, new = self.study.replay, self.study.replay is not self._shown
        self._shown = replay
        self.run_button.setEnabled(self.study.day is not None and self.study.task is None)
        for each in (self._result, self.vehicle, self.quantity):
            each.setVisible(replay is not None)
        if replay is None:
            return
        day, last = replay.measured, len(replay.measured.positions) - 1
        self.offer_classes(day)
        names = [f"{name[:20]}, " for name in day.names] or [""] * (last + 1)
        places = {at: f"{names[at]}{x:,.0f} m{' (fed)' * (at in (0, last))}" for at, x in enumerate(day.positions)}
        known = self.place.count() == len(places)
        self.place.follow(places)
        if not known:
            self.place.choose(len(places) // 2)
        if new:
            self._whole_series()
        self._show_maps(replay)
        self._show_series(replay)
        self._show_scores(replay)
        self.notes.show_notes([*replay.notes, *day.notes])
        self.notes.setVisible(bool(replay.notes or day.notes))

    def _show_maps(self, replay: Replay) -> None:
        quantity, name = self.quantity.value, self.vehicle.value
        unit, title = self.preferences.unit(quantity), axis_label(quantity, self.preferences["units"])
        fields = [day.values(quantity, name) * unit.per_si for day in (replay.measured, replay.simulated)]
        for each, values in zip(self.maps, fields, strict=False):
            each.show_field(replay.measured, values, quantity, title, top_of(*fields))
        difference = replay.difference(quantity, name) * unit.per_si
        self.maps[2].show_field(replay.measured, difference, "", f"Difference ({unit.label})", top_of(difference))
        for each in self.maps:
            each.show_mark(self.row, self.place.value)

    def _show_series(self, replay: Replay) -> None:
        quantity, name, at, day = self.quantity.value, self.vehicle.value, self.place.value, replay.measured
        colours, per_si = theme.current(), self.preferences.unit(quantity).per_si
        own = looks_of(replay.scenario.classes)[name].colour
        lines = {
            "measured": (day.values(quantity, name), pen(colours.text)),
            "simulated": (replay.simulated.values(quantity, name), pen(own, 2)),
        }
        key = [(colours.text, "──", "Measured"), (own, "━━", "Simulated")]
        self.curves["baseline"].show_nothing()
        if method := self.baseline.value:
            lines["baseline"] = replay.baseline(method, quantity, name), pen(colours.green, 1, Qt.PenStyle.DashLine)
            key.append((colours.green, "- -", "Baseline"))
        for title, (values, line) in lines.items():
            self.curves[title].show_lines(day.times, values[:, at] * per_si, line)
        measured = lines["measured"][0][:, at] * per_si
        known = ~np.isnan(measured)
        alone = known & ~np.append(known[1:], False) & ~np.append(False, known[:-1])  # no line would show these
        self._dots.show_points((day.times[alone], measured[alone]), colours.text, 2000)
        self.series.set_labels(time_label(day.clock_start), axis_label(quantity, self.preferences["units"]))
        self.series.set_time_axis("bottom", day.clock_start)
        self.series.box.setYRange(0, top_of(*(each[:, at] * per_si for each, _ in lines.values())), padding=0)
        self.key.setText("&nbsp; ".join(f'<span style="color:{c}">{mark}</span> {text}' for c, mark, text in key))

    def _show_scores(self, replay: Replay) -> None:
        name, system = self.vehicle.value, self.preferences["units"]
        own = replay.scores.get(name, {})
        units = {quantity: self.preferences.unit(quantity) for quantity in own}
        headings = [f"{QUANTITY_NAMES[quantity]}\n({unit.label})" for quantity, unit in units.items()]
        self.table.set_headings(["Error", *headings])
        digits = {"speed": 2, "flow": 0, "density": 1} if system == "traffic" else {"speed": 2, "flow": 3, "density": 4}
        self.table.show_rows(
            [
                [title, *(f"{getattr(own[q], key) * unit.per_si:z,.{digits[q]}f}" for q, unit in units.items())]
                for key, title in _ROWS.items()
                if own
            ]
        )
        self._method.setText(f"Root mean square between the two ends, from {replay.scored_from:g} s on.")
        self.verdict.setText(scores.verdict({name: own} if own else {}, system))

    def subject(self) -> str:
        whose = self.vehicle.currentText().lower()
        return f"{self.quantity.currentText()} of {whose}, with the series at {self.place.currentText()}"

    def provenance(self) -> list[str]:
        baseline = [f"Baseline: {self.baseline.currentText().lower()}"] * bool(self.baseline.value)
        return [self.source.currentText(), method_of(self._shown.scenario), *baseline] if self._shown else []

    def parts(self) -> Sequence[QWidget]:
        return [self._maps, self.key, self.series, self.table, self._method, self.verdict] if self._shown else []
