"""The window of the options: their list, their results side by side, and the report."""

from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QFrame,
    QLineEdit,
    QPlainTextEdit,
    QProgressBar,
    QPushButton,
    QSizePolicy,
)

from hetaro_gui.dialogs import ask
from hetaro_gui.files.workspace import Workspace, bring_forward
from hetaro_gui.messages.banner import Message
from hetaro_gui.options.job import Job
from hetaro_gui.options.kept import KeptOptions
from hetaro_gui.options.tables import Tables
from hetaro_gui.state.background import Task
from hetaro_gui.widgets import theme
from hetaro_gui.widgets.basic import action, column, label, resize_on_screen, row
from solver import Comparison, ScenarioError
from solver.reports.comparison import KINDS, front_of
from solver.reports.options import DRAFT, free_name, same_street
from solver.scenario.scenario import Option

_TICK_MS = 150
_HINT = "To compare, keep the street, change it in the main window, and keep it again under another name."
_MOST_CAUTION_LINES = 5


class OptionsDialog(QDialog):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._document = workspace, workspace.document
        self._writes: list[Task] = []
        self._said = ""
        self.setWindowTitle("Options and report – Hetaro")
        self.setWindowIcon(workspace.window.windowIcon())
        self.job, self.kept, self.tables = Job(workspace.session.background), KeptOptions(self._document), Tables()
        self.draft = QCheckBox(f"Compare “{DRAFT}” too")
        self.draft.setChecked(True)
        self.draft.setToolTip("The street of the main window, which differs from every kept option.")
        self.finding, self.fault = label(role="heading", wrap=True), label(role="fault", wrap=True)
        self.cautions = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.cautions.setFrameShape(QFrame.Shape.NoFrame)
        self.cautions.setAccessibleName("Cautions")
        self.title = QLineEdit(placeholderText="Comparison of options")
        self.title.setAccessibleName("Title of the report")
        self.progress, self.status = QProgressBar(textVisible=False), label(role="muted", wrap=True)
        self.cancel_button, self.run_button = QPushButton("Cancel"), QPushButton("Continue")
        names = {".pdf": "Write the PDF…", ".xlsx": "Excel…", ".csv": "CSV…"}
        self.write_buttons = {suffix: QPushButton(text) for suffix, text in names.items()}
        self._timer = QTimer(self, interval=_TICK_MS)  # the status bar can cancel too, and then nobody is told
        self._lay_out()

        for suffix, button in self.write_buttons.items():
            button.clicked.connect(partial(self._write, suffix))
        stack = self._document.undo_stack
        self.addActions(
            [action(self, "Undo", stack.undo, "Ctrl+Z"), action(self, "Redo", stack.redo, "Ctrl+Shift+Z; Ctrl+Y")]
        )
        self.addAction(action(self, "Save", workspace.files.save, "Ctrl+S"))
        self._timer.timeout.connect(self._show_controls)
        self.cancel_button.clicked.connect(self._cancel)
        self.run_button.clicked.connect(self._run)
        self.title.editingFinished.connect(self._take_title)
        self.draft.toggled.connect(self._follow)
        self.kept.told.connect(self._say)
        self.job.ended.connect(self._show_results)
        self.finished.connect(self.job.cancel)
        self._document.changed.connect(self._follow)
        workspace.preferences.changed.connect(self._show_results)

    def _lay_out(self) -> None:
        for button in (self.cancel_button, self.run_button, *self.write_buttons.values()):
            button.setAutoDefault(False)
        self.progress.setFixedSize(130, 14)
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.kept.setFixedWidth(max(self.kept.minimumSizeHint().width(), 38 * self.fontMetrics().averageCharWidth()))
        results = column(self.finding, self.cautions, self.tables, spacing=6)
        results.setStretchFactor(self.tables, 1)
        middle = row(column(self.kept, self.draft), results, spacing=12)
        middle.setStretch(1, 1)
        report = row(label("Title of the report"), self.title, *self.write_buttons.values())
        doing = row(self.status, self.progress, self.cancel_button, self.run_button)
        doing.setStretch(0, 1)
        self.setLayout(layout := column(middle, self.fault, doing, report, margin=12, spacing=7))
        layout.setStretch(0, 1)
        resize_on_screen(self, 1180, 680)

    def come_forward(self) -> None:
        bring_forward(self)
        self._follow()
        if self.job.contents is None and self.job.task is None:
            self._run()
        self.kept.name.setFocus()

    def _is_draft(self) -> bool:
        present = self._document.committed
        return not any(same_street(present, each.scenario) for each in present.option)

    def _wanted(self) -> list[Option]:
        present = self._document.committed
        options = list(present.option)
        if not options or (self._is_draft() and self.draft.isChecked()):
            name = free_name(DRAFT, (each.name for each in options)) if options else "This street"
            options.append(Option(name, present.with_options(()).updated({"title": "", "description": ""})))
        return options

    def _follow(self) -> None:
        present = self._document.committed
        if not self.isVisible() or self._document.dragging:
            return
        if not (present.inflow or present.option):  # such as a ring that has been opened
            self.close()
            return
        self.kept.follow()
        self.draft.setVisible(bool(present.option) and self._is_draft())
        if not self.title.isModified():
            self.title.setText(front_of(present)[0])
        if self._wanted() != self.job.options:
            self._run()

    def _take_title(self) -> bool:
        if self.title.isModified():
            self.title.setModified(False)
            try:
                self._document.edit({"title": self.title.text().strip()}, "title")
            except ScenarioError as error:
                self.title.setModified(True)
                self._refuse(str(error))
        return not self.title.isModified()

    def _run(self) -> None:
        self._said = ""
        self.job.start(self._wanted())
        self._show_results()

    def _cancel(self) -> None:
        self._said = "No file was written." if self._writes else ""
        for task in self._writes:
            task.cancel()
        if not self._writes:
            self.job.cancel()
        self._show_controls()

    def _say(self, text: str) -> None:
        self._said = text
        self._show_controls()

    def _refuse(self, text: str) -> None:
        self.fault.setText(text[:1].upper() + text[1:])
        self.fault.setVisible(bool(text))

    def _show_results(self) -> None:
        contents = self.job.contents
        self._refuse(self.job.error)
        for part in (self.tables, self.finding, self.cautions):
            part.setEnabled(contents is not None)  # what is left on show belongs to other options
        if contents is not None:
            self.tables.show_contents(contents)
            self.finding.setText(contents.finding if len(contents.options) > 1 else _HINT)
            self.cautions.setPlainText("\n".join(f"• {text}" for text in contents.warnings))
        self.cautions.setStyleSheet(f"background: {theme.current().warning}; border-radius: 6px;")
        self.cautions.setVisible(bool(self.cautions.toPlainText()))
        metrics, room = self.fontMetrics(), self.width() - self.kept.width() - 60
        needed = metrics.boundingRect(0, 0, room, 0, Qt.TextFlag.TextWordWrap, self.cautions.toPlainText()).height()
        self.cautions.setFixedHeight(min(needed, _MOST_CAUTION_LINES * metrics.lineSpacing()) + 14)
        self._show_controls()

    def _show_controls(self) -> None:
        self._writes = [task for task in self._writes if not (task.cancelled or task.isFinished())]
        task = self._writes[0] if self._writes else self.job.task
        stopped = task is None and self.job.contents is None and not self.job.error
        self._timer.start() if task else self._timer.stop()
        for part in (self.progress, self.cancel_button):
            part.setVisible(task is not None)
        fraction = (task and task.fraction) or 0.0
        self.progress.setMaximum(1000 if fraction else 0)
        self.progress.setValue(int(1000 * fraction))
        self.run_button.setVisible(stopped)
        doing = f"{task.title or 'Running the options'}…" if task else "The runs were stopped." * stopped
        doing += " The first time takes longer." * (task is not None and task is self.job.task and not fraction)
        self.status.setText(f"{self._said} {doing}".strip())
        for button in self.write_buttons.values():
            button.setEnabled(self.job.contents is not None)

    def _write(self, suffix: str) -> None:
        if not self._take_title():
            return
        files, contents = self._workspace.files, self.job.contents
        name = files.suggestion(f"{files.stem}-report", suffix)
        if contents is None or not (path := ask.file_to_save(self, "Write", name, {suffix: KINDS[suffix]} | KINDS)):
            return
        files.folder = path.parent
        comparison = Comparison(contents.options, *front_of(self._document.committed))

        def done(task: Task) -> None:
            failure = task.error and f"Not written: {task.error}"
            said = " ".join([f"Wrote {path}.", *(task.result or ())])
            self._refuse(failure)
            self._say("" if failure else said)
            if not self.isVisible():
                level = "error" if failure else "warning" if task.result else "note"
                message = Message(failure or said, level, "Back to the options", self.come_forward)
                self._workspace.banner.post("export" if failure else "done", message)

        title = f"Writing {path.name[:40]}"
        self._writes.append(files.writing.start(title, [path], lambda task: comparison.save(path, task.report), done))
        self._refuse("")
        self._say("")
