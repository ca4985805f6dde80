"""The figures of the run, by class."""

from typing import Any

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from hetaro_gui.state.run import Run
from hetaro_gui.state.session import Session
from hetaro_gui.views.street_results import Shown, beside_pinned, street_table, tables_offered
from hetaro_gui.views.table import Table
from hetaro_gui.views.view import View
from hetaro_gui.widgets import theme
from hetaro_gui.widgets.basic import Choice, column, figure, label, row
from hetaro_gui.widgets.header import Header
from solver import Scenario
from solver.clock import instant
from solver.scenario.drawing import is_street
from solver.stepping.observers import FIGURES
from solver.style import CLASS_NAMES

_OPEN_ROAD_ONLY = ("entered", "waiting")
_BY_EDITS = {"added": "Added by edits", "removed": "Removed by edits"}
_AT_LEAST = "≥: the queue reaches the entrance, so it may be longer than the road shows."
_SATURATION = "The saturation flow: that over the stop line while a queue discharges freely on green."
_BY_CLASS = {(False, False): "All traffic", (True, False): "By class"}
_DETAILS = {
    "signals": _BY_CLASS | {(False, True): "Each 15 minutes", (True, True): "By class, each 15 minutes"},
    "side_roads": _BY_CLASS,
}
_ROOM_FOR_NOTE = 270  # pixels
_QUICK_ROWS = 200  # a longer table is not filled again until the run ends


class _AtLeast(float):
    """A figure whose true value may be larger."""


def _value(measures: dict[str, Any], name: str, key: str) -> float | None:
    cut_off = key == "longest_queue_m" and name in measures.get("queue_reaches_entrance", ())
    return _AtLeast(measures[name][key]) if cut_off else measures[name][key]


def _text(value: float | None, per_si: float) -> str:
    return ("≥ " if isinstance(value, _AtLeast) else "") + figure(None if value is None else value * per_si)


def _figures(run: Run | None, ring: bool, opposite: bool) -> dict[tuple[str, str, str], dict[str, float | None]]:
    """The value of each class, by name, unit and definition."""
    if not (run and run.measures and (measures := run.measures.get("opposite") if opposite else run.measures)):
        return {}
    rows = {
        FIGURES[key][:3]: {each: _value(measures, each, key) for each in run.scenario.classes}
        for key in sorted(FIGURES, key=_OPEN_ROAD_ONLY.__contains__)
        if FIGURES[key].meaning and not (ring and key in _OPEN_ROAD_ONLY)
    }
    for key, name in _BY_EDITS.items() if run.scenario.edit and not opposite else ():
        rows[name, "veh", "Counted cell by cell."] = {each: measures[each][key] for each in run.scenario.classes}
    for signal in measures["signals"]:
        flows = {each: signal[f"{each}_saturation_flow_veh_s"] for each in run.scenario.classes}
        position = run.scenario.road.length - signal["position_m"] if opposite else signal["position_m"]
        rows[f"Saturation flow at {position:g} m", "flow", _SATURATION] = flows
    return rows


def _period(scenario: Scenario, measures: dict[str, Any]) -> str:
    clock, warm_up, end = scenario.run.clock_start, scenario.run.warm_up, measures["time_s"]
    if warm_up and end <= warm_up:
        return f"Still in the warm-up, until {instant(clock, warm_up, '.6g')}"
    start = f"{warm_up:.6g}" if clock is None else instant(clock, warm_up)
    period = f"From {start} to {instant(clock, end, '.4g' if end < 1e4 else '.0f')}"
    return f"{period}, after the warm-up" if warm_up else period


class ResultsView(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.kind, self.detail = Choice({}, "The table"), Choice({}, "The rows of the table")
        for choice in (self.kind, self.detail):
            choice.activated.connect(self.refresh)
        self.caption = label(role="muted", wrap=True)
        self.caption.setMinimumWidth(1)
        self.table = Table([""])
        self.warning = label(role="fault", wrap=True)
        self.footnote = label(_AT_LEAST, "muted", wrap=True)
        self._shown: tuple[Any, ...] = ()
        self._offered: dict[str, str] = {}
        self._explanation = ""
        self.header = Header(row(self.kind, self.detail, None))
        self.setLayout(column(self.header, self.caption, self.table, self.warning, self.footnote, margin=2))
        session.document.opened.connect(self._choose_anew)

    def subject(self) -> str:
        return f"Results: {self.kind.currentText().lower()}" if self.kind.count() > 1 else ""

    def parts(self) -> list[QWidget]:
        parts = super().parts()
        return [*parts, self.footnote] if self._explanation and self.footnote not in parts else parts

    def _choose_anew(self) -> None:
        self._offered = {}
        self.kind.offer({})
        self.refresh()

    def show_scenario(self) -> None:
        scenario = self.session.scenario
        had, self._offered = self._offered, tables_offered(scenario)
        whole = {"road": "Whole road"} | ({"opposite": "Whole road, opposite"} if scenario.opposite else {})
        self.kind.follow(self._offered | whole if is_street(scenario) else whole | self._offered)
        if self._offered and not had and is_street(scenario):
            self.kind.setCurrentIndex(0)
        self.detail.follow(_DETAILS.get(self.kind.value, {(False, False): ""}))
        self.detail.setVisible(self.detail.count() > 1)
        if self.header:
            self.header.setVisible(self.kind.count() > 1)
        if not (self.session.document.dragging and self.sender() is self.session):  # then the next forecast will do
            self._shown = ()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._explanation:  # in a low pane it would take the room of the rows; they have it as their tip
            self.footnote.setVisible(self.height() > theme.scaled(_ROOM_FOR_NOTE))

    def show_history(self) -> None:
        run = self.session.outlook
        shown = run, run.measures, self.session.references.other_run
        waits = run.computing and self._shown and self.table.rowCount() > _QUICK_ROWS
        if (self._shown != shown or shown[2]) and not waits:
            self._shown = shown
            self._show_street(run) if self.kind.value in self._offered else self._show_whole_road()
        if self._shown[1]:
            self.caption.setText(self.session.forecast_note or _period(run.scenario, self._shown[1]))
        else:
            self.caption.setText("Press Space to run" if self.preferences["forecast"] == "off" else "Computing…")

    def _show_street(self, run: Run) -> None:
        def table_of(scenario: Scenario, measures: dict[str, Any] | None) -> Shown:
            by_class, by_period = self.detail.value
            return street_table(
                self.kind.value, scenario, measures or {}, by_class, by_period, self.preferences["units"]
            )

        shown = table_of(run.scenario, self._shown[1])
        if other := self.session.references.other_run:
            shown = beside_pinned(shown, table_of(other.scenario, other.measures))
        self._explanation = shown.note
        self.table.set_headings(shown.headings)
        self.table.show_rows(shown.rows, [f"<p>{shown.note}</p>" if shown.note else ""] * len(shown.rows))
        self.table.flag_rows(shown.flagged)
        self.table.fit_columns(True)
        self.warning.setText(shown.warning)
        self.warning.setVisible(bool(shown.warning))
        self.footnote.setText(shown.note)
        self.footnote.setVisible(bool(shown.note) and self.height() > theme.scaled(_ROOM_FOR_NOTE))

    def _show_whole_road(self) -> None:
        session, other = self.session, self.session.references.other_run
        ring, opposite = session.scenario.road.ends == "ring", self.kind.value == "opposite"
        rows, pinned = _figures(session.outlook, ring, opposite), _figures(other, ring, opposite)
        classes = dict.fromkeys([*session.scenario.classes, *(other.scenario.classes if other and pinned else ())])
        self.table.set_headings(
            ["", *(text for name in classes for text in [CLASS_NAMES[name], "pinned"][: 1 + bool(pinned)])]
        )
        texts = []
        for key, values in rows.items():
            unit = self.preferences.unit(key[1])
            runs = [values, pinned.get(key, {})][: 1 + bool(pinned)]
            shown = [_text(each.get(name), unit.per_si) for name in classes for each in runs]
            texts.append([f"{key[0]} ({unit.label})", *shown])
        self.table.show_rows(texts, [f"{name}: {meaning}" for name, _, meaning in rows])
        self.table.flag_rows(())
        self.table.fit_columns(False)
        self._explanation = ""
        self.warning.hide()
        self.footnote.setText(_AT_LEAST)
        self.footnote.setVisible(
            any(isinstance(each, _AtLeast) for own in (*rows.values(), *pinned.values()) for each in own.values())
        )
