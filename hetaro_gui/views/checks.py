"""Physics or artefact: the grid check and the exact solution, each in a sentence."""

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton

from hetaro_gui.state.session import Session
from hetaro_gui.views.view import View
from hetaro_gui.widgets.basic import column, label, row
from solver import Scenario
from solver.analysis.riemann import why_not
from solver.clock import instant, moment
from solver.style import CLASS_NAMES

_INVITATION = "Reruns on twice and four times the cells, and draws both over the plots on the left."


def _balance(scenario: Scenario, measures: dict[str, Any]) -> str:
    def total(key: str) -> float:
        return sum(measures[name].get(key, 0.0) for name in scenario.classes)

    joined, left = (sum(road[key] for road in measures.get("side_roads", ())) for key in ("joined", "left"))
    since = scenario.run.warm_up * (measures["time_s"] > scenario.run.warm_up)
    start, end = (instant(scenario.run.clock_start, time, ".6g") for time in (since, measures["time_s"]))
    terms = (
        ("+", total("entered") - joined, "entered"),
        ("+", joined, "joined"),
        ("+", total("added"), "added by edits"),
        ("−", total("exited") - left, "exited"),
        ("−", left, "turned off"),
        ("−", total("removed"), "removed by edits"),
    )
    changes = "".join(f" {sign} {count:,.1f} {what}" for sign, count, what in terms if count >= 0.05)
    text = f"{total('vehicles_start'):,.1f} at {start}{changes} = {total('vehicles_end'):,.1f} at {end}."
    return text + f" {total('waiting'):,.1f} more wait to enter." * (total("waiting") >= 0.05)


class ChecksView(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._references = session.references
        self.button, self.remove = QPushButton("Check the grid"), QPushButton("Remove its curves")
        self.button.clicked.connect(self._references.check_grid)
        self.remove.clicked.connect(self._references.drop_grid)
        self.grid, self.exact = label(wrap=True), label(wrap=True)
        self.balance, self._balance_title = label(wrap=True), label("Vehicle balance", "heading")
        for text in (self.grid, self.exact, self.balance):
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        session.background.changed.connect(self._on_growth)  # the check can be cancelled from the status bar
        header = row(label("Grid check", "heading"), None, self.remove, self.button)
        layout = column(header, self.grid, label("Exact solution", "heading"), self.exact, None, margin=4)
        layout.insertSpacing(2, 8)
        layout.insertWidget(0, self._balance_title)
        layout.insertWidget(1, self.balance)
        self.setLayout(layout)

    def subject(self) -> str:
        return "Grid check"

    def show_scenario(self) -> None:
        self._why_not = (
            "" if self._references.exact or self.session.document.dragging else why_not(self.session.scenario)
        )

    def show_history(self) -> None:
        references, run = self._references, self.session.run
        crossed = bool(run.measures) and (run.scenario.inflow is not None or bool(run.scenario.side_road))
        self.balance.setText(_balance(run.scenario, run.measures) if run.measures and crossed else "")
        for widget in (self.balance, self._balance_title):
            widget.setVisible(crossed)
        self.button.setEnabled(not references.checking_grid)
        self.remove.setVisible(references.grid is not None)
        if references.grid:
            self.grid.setText(references.grid.sentence)
        elif references.grid_error:
            self.grid.setText(f"The check failed: {references.grid_error}")
        else:
            self.grid.setText("Checking…" if references.checking_grid else _INVITATION)

    def show_frame(self) -> None:
        if (problem := self._references.exact) is None:
            self.exact.setText(self._why_not and f"There is none for this start. {self._why_not}")
            return
        text = f"It holds until {moment(self.session.scenario.run.clock_start, problem.valid_until, '.4g')}."
        if self.session.time > 0 and not self.session.behind and (errors := problem.errors(self.session.frame)):
            parts = (f"{error:.3g} {CLASS_NAMES[name].lower()}" for name, error in errors.items())
            text += f" Summed along the road, the L1 error of density is now {' and '.join(parts)}."
        self.exact.setText(text)
