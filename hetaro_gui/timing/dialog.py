"""The window that optimises the signals of the scenario in the main window."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QDialog, QProgressBar, QPushButton

from hetaro_gui.files.workspace import Workspace, bring_forward
from hetaro_gui.state.background import Task
from hetaro_gui.timing.form import Form
from hetaro_gui.timing.outcome import Outcome
from hetaro_gui.widgets import theme
from hetaro_gui.widgets.basic import column, label, resize_on_screen, row
from solver import Optimisation, Scenario, ScenarioError
from solver.studies.timing import wording

_TICK_MS = 200
_TITLE = "Optimising the signals"
_HINT = (
    "Optimise looks for the timing with the least total delay, in both directions and on the cross streets.\n"
    "Give each signal its lost time and its cross street's flow ratio first.\n"
    "Nothing changes until you press Apply."
)


class TimingDialog(QDialog):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.window)
        self._workspace = workspace
        self.search: Optimisation | None = None
        self._task: Task | None = None
        self._shown: tuple[object, ...] = ()
        self.setWindowTitle("Optimise the signals – Hetaro")
        self.form, self.outcome = Form(workspace.preferences), Outcome()
        self.run_button = QPushButton("Optimise", default=True)
        self.cancel_button, self.apply_button, self.close_button = (
            QPushButton(text, autoDefault=False) for text in ("Cancel", "Apply", "Close")
        )
        self.progress = QProgressBar(textVisible=False, maximum=1000)
        self.status, self.finding = label(role="muted", wrap=True), label(role="heading", wrap=True)
        self.fault, self._hint = label(role="fault", wrap=True), label(_HINT, "muted", wrap=True)
        self._lay_out()
        # A timer, since a cancelled task reports to nobody, and the status bar can cancel it too.
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._tick)
        self.run_button.clicked.connect(self.run)
        self.cancel_button.clicked.connect(self.cancel)
        self.apply_button.clicked.connect(self._apply)
        self.close_button.clicked.connect(self.reject)
        self.finished.connect(self.cancel)
        self.form.changed.connect(self.fault.hide)
        workspace.document.changed.connect(self._refresh)
        workspace.preferences.changed.connect(self._refresh)

    def _lay_out(self) -> None:
        self.progress.setFixedSize(130, 14)
        self._hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        controls = row(self.run_button, self.cancel_button, self.progress, self.status)
        controls.setStretchFactor(self.status, 1)
        ending = row(self.finding, self.apply_button, self.close_button)
        ending.setStretchFactor(self.finding, 1)
        self.setLayout(layout := column(self.form, controls, self.fault, self._hint, self.outcome, ending, margin=12))
        layout.setSpacing(7)
        for widget in (self._hint, self.outcome):
            layout.setStretchFactor(widget, 1)
        self.fault.hide()
        resize_on_screen(self, theme.scaled(980), theme.scaled(720))

    @property
    def running(self) -> bool:
        return self._task is not None

    def come_forward(self) -> None:
        bring_forward(self)
        self._refresh()

    def dispose(self) -> None:
        self.cancel()
        self._timer.stop()
        self.hide()
        self.outcome.before.close()
        self.outcome.after.close()
        self.deleteLater()

    def run(self) -> None:
        try:
            search = Optimisation(self._workspace.document.committed, **self.form.settings())
        except ScenarioError as error:
            self._refuse(str(error))
            return
        self._refuse("")
        self.search = search
        self._task = self._workspace.session.background.start(
            _TITLE, lambda task: search.run(progress=lambda _: task.report(search.fraction))
        )
        self._timer.start()
        self._refresh()

    def cancel(self) -> None:
        if self._task is not None:
            self._task.cancel()

    def _tick(self) -> None:
        if self._task is not None and self._task.isFinished():
            self._refuse(self._task.error)
            self._task = None
            self._timer.stop()
        self._refresh()

    def _refuse(self, text: str) -> None:
        self.fault.setText(text if text.startswith("signal.") else text[:1].upper() + text[1:])
        self.fault.setVisible(bool(text))

    def _holds(self, scenario: Scenario) -> bool:
        """Whether the main window has this scenario, whatever options it keeps."""
        held = self._workspace.document.committed
        return held is scenario or held.with_options(()) == scenario.with_options(())

    def _status(self, search: Optimisation) -> str:
        if self.running:
            return f"{search.fraction:.0%}" if search.fraction else "Starting; the first time takes longer…"
        if self._holds(search.given):
            return "" if search.finished or self.fault.isVisible() else "Stopped before the end."
        if self._holds(search.scenario):
            return "This timing is applied. Undo in the main window brings back the one before."
        return "The scenario in the main window has changed since. Press Optimise again."

    def _refresh(self) -> None:
        if not self.isVisible() or self._workspace.document.dragging:
            return
        search, running, system = self.search, self.running, self._workspace.preferences["units"]
        self.run_button.setEnabled(not running)
        self.form.setEnabled(not running)
        self.cancel_button.setEnabled(running)
        self.progress.setVisible(running)
        self.apply_button.setEnabled(bool(search and not running and search.improved and self._holds(search.given)))
        self._hint.setVisible(not (search and search.after))
        self.outcome.setVisible(bool(search and search.after))
        if search is not None:
            self.progress.setValue(int(1000 * search.fraction))
            self.status.setText(self._status(search))
            self.finding.setText(wording.finding(search))
            if search.after and (shown := (search, search.after, system, theme.current())) != self._shown:
                self._shown = shown
                self.outcome.show_search(search, system)

    def _apply(self) -> None:
        if self.search is not None:
            self._workspace.document.replace(self.search.scenario, "optimise the signals")
            self.accept()
