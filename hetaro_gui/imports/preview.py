"""Shows a table as it was read, and asks what it leaves open."""

from collections.abc import Callable, Sequence
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPushButton, QWidget

from hetaro_gui.dialogs import ask
from hetaro_gui.imports.answers import Answers
from hetaro_gui.imports.attempt import KINDS, Attempt, attempt
from hetaro_gui.imports.counts_summary import CountsSummary
from hetaro_gui.imports.mapping import reassigned
from hetaro_gui.imports.preview_grid import PreviewGrid
from hetaro_gui.state.background import Background, Task
from hetaro_gui.widgets.basic import Choice, column, label, resize_on_screen, row
from solver import HetaroError
from solver.io.tables.inflow import INFLOW
from solver.io.tables.opening import load_mapping, save_mapping
from solver.io.tables.questions import Choices, Unsettled
from solver.io.tables.reader import Kind

_LONGEST_NOTES = 700  # letters; the rest is in their tip


class PreviewDialog(QDialog):
    """`use` gets the reading that the user accepts, and may refuse it with a HetaroError."""

    def __init__(
        self,
        parent: QWidget,
        background: Background,
        first: Attempt,
        use: Callable[[Attempt], None],
        folder: Path,
        kinds: Sequence[Kind] = KINDS,
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._background, self._use, self._shown, self._folder = background, use, first, folder
        self._choices: dict[str, Any] = dict(first.choices)
        self._task: Task | None = None
        self.kind = Choice({kind: kind.title for kind in kinds}, "What the table holds.")
        self.kind.choose(first.reader.kind)
        self.kind.activated.connect(self._change_kind)
        self.grid = PreviewGrid()
        self.grid.assigned.connect(self._assign)
        self.questions = Answers()
        self.questions.answered.connect(self._answer)
        self.questions.classed.connect(self._give_class)
        self.counts = CountsSummary()
        self._heading, self.notes = label(role="heading", wrap=True), label(wrap=True)
        self.details = label(role="muted", wrap=True)
        self.fault = label(role="fault", wrap=True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.import_button = buttons.addButton("Import", QDialogButtonBox.ButtonRole.AcceptRole)
        self.import_button.setDefault(True)
        self.load_button, self.save_button = QPushButton("Use a mapping…"), QPushButton("Save the mapping…")
        self.load_button.setToolTip("Read this table with the answers that were saved for another.")
        self.save_button.setToolTip("Keep these answers for the next sheet, here or with --mapping.")
        for button, slot in ((self.load_button, self._load_mapping), (self.save_button, self._save_mapping)):
            button.setAutoDefault(False)
            button.clicked.connect(slot)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        top = row(self._heading, label("Import as"), self.kind)
        top.setStretch(0, 1)
        sheet, bottom = row(self.grid, self.questions, spacing=10), row(self.load_button, self.save_button, buttons)
        layout = column(top, sheet, self.counts, self.details, self.notes, self.fault, bottom, margin=12, spacing=8)
        layout.setStretch(1, 5)
        layout.setStretch(2, 4)
        self.setLayout(layout)
        resize_on_screen(self, 1000, 640 if first.reader.kind is INFLOW else 540)
        self._show(first)

    @property
    def answers(self) -> dict[str, Choice]:
        return self.questions.choices

    def _change_kind(self) -> None:
        self._reread({key: value for key, value in self._choices.items() if key in ("sheet", "decimal")})

    def _answer(self, option: str, answer: str) -> None:
        if option == "sheet":  # the sheets of one workbook are mostly alike, but their days and groups differ
            self._choices = {key: self._choices[key] for key in ("classes", "codes") if key in self._choices}
        if option in ("group", "day") and self._choices.get("period", "")[:1].isdigit():
            del self._choices["period"]  # those hours may not be counted here
        self._reread({**self._choices, option: answer})

    def _give_class(self, name: str, vehicle: str) -> None:
        self._reread(self._choices | {"classes": {**self._choices.get("classes", {}), name: vehicle}})

    def _assign(self, index: int, old: str, new: str) -> None:
        self._reread(reassigned(self._shown.reader, self._choices, index, old, new))

    def _load_mapping(self) -> None:
        if path := ask.file_to_open(self, "Use a mapping", self._folder, "Mappings (*.toml)"):
            try:
                choices = load_mapping(path)
            except HetaroError as error:
                self._complain(f"{error}.")
            else:
                self._reread(choices)

    def _save_mapping(self) -> None:
        if path := ask.file_to_save(self, "Save the mapping", self._folder / "mapping.toml", {".toml": "Mapping"}):
            try:
                save_mapping(self._choices, path)
            except HetaroError as error:
                self._complain(f"Not saved: {error}.")

    def _reread(self, choices: Choices) -> None:
        self._choices = dict(choices)
        self._stop()
        self.import_button.setEnabled(False)
        read = partial(attempt, self._shown.tables, self.kind.value, choices, self._shown.scenario)
        self._task = self._background.start("", lambda task: read(task.pause), self._on_read)

    def _stop(self) -> None:
        if self._task:
            self._task.cancel()

    def _on_read(self, task: Task) -> None:
        if task.error:
            self._complain(task.error)
        else:
            self._show(task.result)

    def _complain(self, text: str) -> None:
        self.fault.setText(text)
        self.fault.setVisible(bool(text))

    def _show(self, shown: Attempt) -> None:
        self._shown, reader, error = shown, shown.reader, shown.error
        self._heading.setText(f"{reader.table.source[:80]}: {len(reader.table.rows):,} rows")
        self.grid.show_reading(reader)
        self.questions.show_reading(reader)
        self.counts.setVisible(reader.kind is INFLOW)
        self.counts.show_demand(shown.result if shown.imported else None, shown.imported or shown.scenario)
        for widget, text in ((self.notes, " ".join(reader.notes)), (self.details, " ".join(reader.details))):
            widget.setText(text if len(text) <= _LONGEST_NOTES else f"{text[:_LONGEST_NOTES]}… (point here for all)")
            widget.setToolTip(f"<p>{escape(text)}</p>" if len(text) > _LONGEST_NOTES else "")
            widget.setVisible(bool(text))
        if isinstance(error, Unsettled):
            unplaced = [f"{question.text}." for question in error.questions if question.option == "columns"]
            self._complain(" ".join([*unplaced, "Choose what the columns hold, above them."]) if unplaced else "")
        else:
            self._complain(f"{error}." if error else "")
        self.import_button.setEnabled(error is None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        typed = any(choice.hasFocus() and choice.isEditable() for choice in self.answers.values())
        if not (typed and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)):  # that Enter ends the typing
            super().keyPressEvent(event)

    def accept(self) -> None:
        if not self.import_button.isEnabled():
            return
        try:
            self._use(self._shown)
        except HetaroError as error:
            self._complain(f"Not imported: {error}.")
        else:
            super().accept()

    def done(self, result: int) -> None:
        self._stop()
        self.counts.plot.close()
        super().done(result)
