"""Shows a table as it was read, and asks what it leaves open."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QWidget

from hetaro_gui.background import Background, Task
from hetaro_gui.imports.attempt import KINDS, Attempt, attempt
from hetaro_gui.imports.layouts import clear
from hetaro_gui.imports.preview_grid import PreviewGrid
from hetaro_gui.widgets import Choice, column, label, row
from solver import HetaroError
from solver.io.tables.questions import Choices, Question, Unsettled
from solver.io.tables.reader import Kind

_MOST_ANSWERS = 2000


class PreviewDialog(QDialog):
    """`use` gets the reading that the user accepts, and may refuse it with a HetaroError."""

    def __init__(
        self,
        parent: QWidget,
        background: Background,
        first: Attempt,
        use: Callable[[Attempt], None],
        kinds: Sequence[Kind] = KINDS,
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Import a table")
        self._background, self._use, self._shown = background, use, first
        self._choices: dict[str, Any] = dict(first.choices)
        self._task: Task | None = None
        self.kind = Choice({kind: kind.title for kind in kinds}, "What the table holds.")
        self.kind.choose(first.reader.kind)
        self.kind.activated.connect(self._change_kind)
        self.grid = PreviewGrid()
        self.grid.assigned.connect(self._assign)
        self.answers: dict[str, Choice] = {}
        self._questions = QGridLayout()
        self._questions.setColumnStretch(1, 1)
        self._heading, self.notes = label(role="heading", wrap=True), label(role="muted", wrap=True)
        self.fault = label(role="fault", wrap=True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.import_button = buttons.addButton("Import", QDialogButtonBox.ButtonRole.AcceptRole)
        self.import_button.setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        top = row(self._heading, label("Import as"), self.kind)
        top.setStretch(0, 1)
        layout = column(top, self.grid, margin=12, spacing=8)
        layout.addLayout(self._questions)
        for widget in (self.notes, self.fault, buttons):
            layout.addWidget(widget)
        self.setLayout(layout)
        self.resize(820, 540)
        self._show(first)

    def _change_kind(self) -> None:
        self._reread({key: value for key, value in self._choices.items() if key in ("sheet", "decimal")})

    def _answer(self, option: str) -> None:
        if (answer := self.answers[option].value) is not None:
            self._reread({option: answer} if option == "sheet" else {**self._choices, option: answer})

    def _assign(self, index: int, old: str, new: str) -> None:
        columns = {**self._choices.get("columns", {}), old: "none", new: index + 1}
        columns.pop("", None)
        # Answers about units and frames were about the columns as they were.
        stale = ("frame", "detector", *(f"{role.split('_')[-1]}_unit" for role in (old, new) if old))
        self._reread({key: value for key, value in self._choices.items() if key not in stale} | {"columns": columns})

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
        self._show_questions([question for question in reader.questions.values() if len(question.answers) > 1])
        self.notes.setText(" ".join(reader.notes))
        self.notes.setVisible(bool(reader.notes))
        if isinstance(error, Unsettled):
            unplaced = [f"{question.text}." for question in error.questions if question.option == "columns"]
            self._complain(" ".join([*unplaced, "Choose what the columns hold, above them."]) if unplaced else "")
        else:
            self._complain(f"{error}." if error else "")
        self.import_button.setEnabled(error is None)

    def _show_questions(self, questions: list[Question]) -> None:
        focused = next((option for option, choice in self.answers.items() if choice.hasFocus()), "")
        clear(self._questions)
        self.answers = {}
        for line, (option, text, answers) in enumerate(questions):
            answer = self._shown.reader.answers.get(option)
            offered = dict.fromkeys([*([] if answer else [None]), *answers[:_MOST_ANSWERS], answer])
            choice = self.answers[option] = Choice({each: (each or "Choose…")[:40] for each in offered})
            choice.choose(answer)
            choice.setAccessibleName(text)
            choice.activated.connect(lambda _, option=option: self._answer(option))
            guess = " Check what is assumed here." if option in self._shown.reader.assumed else ""
            self._questions.addWidget(choice, line, 0)
            self._questions.addWidget(label(f"{text}.{guess}", wrap=True), line, 1)
            if option == focused:
                choice.setFocus()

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
        super().done(result)
