"""The second step: fitting the speed law, and what the data cannot determine."""

from collections.abc import Sequence
from typing import get_args

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLineEdit, QPushButton, QWidget

from hetaro_gui.files.workspace import Workspace
from hetaro_gui.replay.page import Notes, Page
from hetaro_gui.replay.study import Study
from hetaro_gui.views.table import Table
from hetaro_gui.widgets import theme
from hetaro_gui.widgets.basic import Choice, card, column, label, row
from hetaro_gui.widgets.number_edit import parse_number
from solver import Scenario, ScenarioError
from solver.scenario import keys
from solver.studies.days.calibration import street_for, width_note
from solver.studies.days.feeding import likely_width
from solver.style import choice_name

STARTS = {"plain": "Street vehicles on a plain road", "open": "The scenario in the main window"}
_METHOD = (
    "The day is simulated many times, fed only with its two ends, until the speeds and flows between them fit best. "
    "If the road has a signal, a narrowing or a side road, draw it first."
)


class CalibrationPage(Page):
    road_wanted = Signal()
    refused = Signal(str)

    def __init__(self, workspace: Workspace, study: Study) -> None:
        super().__init__(workspace, study)
        self.start = Choice(STARTS, "It gives the width, the signals and other elements, and the values to start from.")
        self.start.activated.connect(self.show_study)
        laws = get_args(keys.field_of("law").annotation)
        self.law = Choice({law: choice_name(law) for law in laws}, "The speed law to fit")
        self.law.choose("triangular")
        self.width_edit = QLineEdit()
        self.width_edit.setAccessibleName("The road's width")
        self.width_edit.setMaximumWidth(theme.scaled(60))
        self.width_edit.setToolTip("Another width changes the max occupancy in proportion, and no speed or flow.")
        self.draw_button = QPushButton("Draw on this road…")
        self.draw_button.setToolTip("Opens the measured road in the main window, where signals can be put on it.")
        self.draw_button.clicked.connect(self.road_wanted)
        self.run_button = QPushButton("Calibrate")
        self.run_button.clicked.connect(self.calibrate)
        self._plain = QWidget()
        self._plain.setLayout(row(label("Law"), self.law, label("Road width"), self.width_edit, label("m")))
        self.heading, self.table, self.notes = label(role="heading", wrap=True), Table([""]), Notes()
        self.verdict = label(wrap=True)
        self._result = QWidget()
        self._result.setLayout(result := column(self.heading, card(self.table), self.verdict, self.notes, spacing=6))
        result.setStretch(3, 1)
        controls = row(label("Start from"), self.start, self._plain, None, self.draw_button, self.run_button)
        self.prompt = label("Press Calibrate. The fitted values then appear here.", "muted")
        self.prompt.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setLayout(layout := column(label(_METHOD, "muted", True), controls, self._result, self.prompt, spacing=8))
        layout.setStretch(2, 1)
        layout.setStretch(3, 1)
        layout.addStretch(0)

    def scenario(self) -> Scenario:
        """Where the calibration starts. It may refuse with a ScenarioError."""
        if self.start.value == "open" or self.study.day is None:
            return self.workspace.document.committed
        changes = {"law": self.law.value}
        if text := self.width_edit.text().strip():
            try:
                changes |= {"road.width": parse_number(text)}
            except ValueError as error:
                raise ScenarioError(str(error), "road.width") from None
        return street_for(self.study.day, changes)

    def calibrate(self) -> None:
        try:
            start, day = self.scenario(), self.study.day
            guessed = self.start.value == "plain" and not self.width_edit.text().strip() and day and not day.road_width
            self.study.calibrate(start, [width_note(start)] if guessed else [])
        except ScenarioError as error:
            self.refused.emit(str(error))

    def show_study(self) -> None:
        day, found = self.study.day, self.study.calibration
        self._plain.setVisible(self.start.value == "plain")
        self.run_button.setEnabled(day is not None and self.study.task is None)
        self.draw_button.setEnabled(day is not None)
        if day:
            self.width_edit.setPlaceholderText(f"{day.road_width or likely_width(day):g}")
        self._result.setVisible(found is not None)
        self.prompt.setVisible(found is None and self.run_button.isEnabled())
        if found:
            table = found.table(self.preferences["units"])
            source, width = found.fit.measured.source, found.scenario.road.width
            self.heading.setText(f"{table.title}, fitted to {source[:60]} on a road {width:g} m wide")
            self.table.set_headings(["", *table.headings[2:]])
            widest = max(map(self.fontMetrics().horizontalAdvance, [each[-1] for each in table.texts()]))
            self.table.setColumnWidth(3, max(widest, self.fontMetrics().horizontalAdvance(table.headings[-1])) + 40)
            self.table.show_rows(
                [[f"{name}: {what[0].lower()}{what[1:]}", *rest] for name, what, *rest in table.texts()]
            )
            rows = self.table.verticalHeader().length() + self.table.horizontalHeader().sizeHint().height() + 2
            self.table.setFixedHeight(min(rows, theme.scaled(300)))
            system = self.preferences["units"]
            self.verdict.setText(f"{found.fit.verdict(system)} {found.fit_table(system).note}")
            all_known = ["The data determine every parameter."] * (not found.undetermined)
            self.notes.show_notes([*all_known, *found.notes])

    def subject(self) -> str:
        return self.heading.text()

    def parts(self) -> Sequence[QWidget]:
        return [self.table, self.verdict] if self.study.calibration else []
