"""The window of a sweep or of the ready study. It runs whatever scenario the main window holds."""

from functools import partial

from PySide6.QtWidgets import QDialog, QProgressBar, QPushButton

from hetaro_gui.dialogs import ask
from hetaro_gui.files.exports import CSV, FIGURES
from hetaro_gui.files.workspace import Workspace, bring_forward
from hetaro_gui.messages.banner import Message
from hetaro_gui.state.background import Task
from hetaro_gui.sweeps.board import Board
from hetaro_gui.sweeps.chart_plot import NO_ROW
from hetaro_gui.sweeps.form import Form
from hetaro_gui.sweeps.job import Job
from hetaro_gui.sweeps.opener import Opener
from hetaro_gui.widgets.basic import Choice, column, label, resize_on_screen, row
from hetaro_gui.widgets.lines import Lines
from solver import HetaroError, Scenario, ScenarioError, ShareStudy, Sweep, save_sweep
from solver.studies import charts, varied, wording
from solver.studies.row import DELAY, figures_of

_HINT = "Choose what to vary and press Run. One parameter gives curves, and two give maps."
_STALE = "The scenario in the main window has changed since; Run takes the new one."


def _in_words(error: ScenarioError) -> str:
    return f"{varied.number_of(error.key).label}: {error.reason}" if error.key else str(error)


def _sweep_of(scenario: Scenario, vary: dict[str, list[float]] | None) -> Sweep:
    try:
        return ShareStudy(scenario) if vary is None else Sweep(scenario, vary)
    except ScenarioError as error:
        raise HetaroError(_in_words(error)) from None


class SweepDialog(QDialog):
    def __init__(self, workspace: Workspace, study: bool) -> None:
        super().__init__()
        self._workspace, self._study = workspace, study
        self._name = "Study of the motorcycle share" if study else "Sweep"
        self._asked: object = None  # what the form held when the sweep on show was made
        self._subject = ""
        self._exported: tuple[Sweep | None, int] = None, 0  # and how many of its runs were finished then
        self.setWindowTitle(f"{self._name} – Hetaro")
        self.setWindowIcon(workspace.window.windowIcon())
        self.job, self._opener = Job(workspace.session.background, self._name), Opener(workspace, self.come_forward)
        self.form, self.board = Form(workspace.preferences), Board("" if study else _HINT, workspace.session)
        self.figure = Choice({}, "What the charts show")
        self.run_button, self.cancel_button = QPushButton("Run", default=True), QPushButton("Cancel")
        self.csv_button, self.figure_button = QPushButton("Export CSV…"), QPushButton("Export figure…")
        self.progress = QProgressBar(textVisible=False, maximum=1000)
        self.subject, self.reading, self.status = Lines(1, "heading"), Lines(2), Lines(1, "muted")
        self.notes, self.fault = Lines(2, "muted"), label(role="fault", wrap=True)
        self._lay_out()
        self._offer_figures()

        self.run_button.clicked.connect(self.run)
        self.cancel_button.clicked.connect(self.job.cancel)
        self.csv_button.clicked.connect(partial(self._export, CSV))
        self.figure_button.clicked.connect(partial(self._export, FIGURES))
        self.finished.connect(self.job.cancel)
        self.figure.activated.connect(self._refresh)
        self.job.advanced.connect(self._on_advance)
        self.job.refused.connect(self._refuse)
        self.form.changed.connect(self._on_edit)
        self.board.pointed.connect(self._show_reading)
        self.board.picked.connect(self._open)
        workspace.document.changed.connect(self._follow)
        workspace.preferences.changed.connect(self._follow)

    def _lay_out(self) -> None:
        for button in (self.cancel_button, self.csv_button, self.figure_button):
            button.setAutoDefault(False)
        self.progress.setFixedSize(130, 14)
        exports = (self.csv_button, self.figure_button)
        controls = row(
            self.run_button, self.cancel_button, self.progress, self.status, label("Show"), self.figure, *exports
        )
        controls.setStretch(3, 1)
        parts = (self.form, controls, self.fault, self.subject, self.board, self.reading, self.notes)
        self.setLayout(layout := column(*parts, margin=12, spacing=7))
        layout.setStretchFactor(self.board, 1)
        self.form.setVisible(not self._study)
        self.fault.hide()
        resize_on_screen(self, 1100, 580 if self._study else 660)

    @property
    def unexported(self) -> bool:
        """Whether it holds finished runs that are in no file."""
        sweep = self.job.sweep
        finished = 0 if sweep is None else int(sweep.finished.sum())
        return finished > (self._exported[1] if self._exported[0] is sweep else 0)

    def come_forward(self) -> None:
        bring_forward(self)
        self.form.follow(self._workspace.document.committed)  # even in mid-drag
        self._refresh()

    def dispose(self) -> None:
        self.job.close()
        self.hide()
        self.board.clear()
        self.deleteLater()

    def _request(self) -> object:
        try:
            return self.form.spans()
        except ScenarioError:
            return None

    def _unfinished(self) -> Sweep | None:
        """The sweep on show, if it was stopped and is still what is asked for."""
        sweep = self.job.sweep
        same = self._opener.current and self._request() == self._asked
        return sweep if sweep is not None and same and not (sweep.finished.all() or self.job.error) else None

    def catch_up(self) -> None:
        """Run, unless the results on show already belong to the main window's scenario."""
        if not self._opener.current or (self._unfinished() and not self.job.running):
            self.run()

    def run(self) -> None:
        self._refuse("")
        if (sweep := self._unfinished()) is not None:
            self.job.start(sweep)
            return
        scenario, asked, subject = self._workspace.document.committed, self._request(), self._workspace.files.name[:60]

        def made() -> None:
            self._asked, self._subject = asked, subject
            self._opener.begin(scenario)

        try:
            self.job.begin(partial(_sweep_of, scenario, None if self._study else self.form.vary()), made)
        except ScenarioError as error:
            self._refuse(_in_words(error))
        self._show_controls()

    def _refuse(self, text: str) -> None:
        self.fault.setText(text[:1].upper() + text[1:])
        self.fault.setVisible(bool(text))

    def _offer_figures(self) -> None:
        figures = self.job.sweep.figures if self.job.sweep else figures_of(0)
        options: dict[str | None, str] = {None: "The study"} if self._study else {}
        options |= {key: figures[key].label for key in (DELAY, *reversed(figures))}
        self.figure.follow(options)

    def _follow(self) -> None:
        if self.isVisible() and not self._workspace.document.dragging:
            self.form.follow(self._workspace.document.committed)
            self._refresh()

    def _on_edit(self) -> None:
        self._refuse("")
        self._show_controls()

    def _on_advance(self) -> None:
        if self.job.error:
            self._refuse(self.job.error)
        self._offer_figures()
        self._refresh()

    def _refresh(self) -> None:
        if (sweep := self.job.sweep) is not None:
            system = self._workspace.preferences["units"]
            self.board.show_charts(sweep, charts.charts_of(sweep, self.figure.value, system))
            self.subject.setText(f"{self._subject}  ·  {wording.setting(sweep)}")
            stale = [] if self._opener.current else [_STALE]
            self.notes.setText(" ".join([*stale, *wording.troubles(sweep, system), *sweep.notes]))
            self._show_reading()
        self._show_controls()  # last, since a progress bar paints all that is waiting as soon as it moves

    def _show_controls(self) -> None:
        sweep, running = self.job.sweep, self.job.running
        self.run_button.setText("Continue" if self._unfinished() and not running else "Run")
        self.run_button.setEnabled(not running)
        self.cancel_button.setEnabled(running)
        self.progress.setVisible(running)
        self.progress.setValue(int(1000 * sweep.fraction) if sweep else 0)
        self.status.setText(self.job.status)
        for button in (self.csv_button, self.figure_button):
            button.setEnabled(sweep is not None and bool(sweep.finished.any()))

    def _show_reading(self) -> None:
        sweep, index, system = self.job.sweep, self.board.row, self._workspace.preferences["units"]
        if sweep is not None and index != NO_ROW:
            remark = sweep.remark_at(index) if sweep.finished[index] else "not run yet."
            self.reading.setText(f"At {wording.describe(sweep, index, system)}: {remark or 'click to open this run.'}")
        else:
            finding = wording.finding(sweep, system) if isinstance(sweep, ShareStudy) else ""
            self.reading.setText(f"{finding} Click a point to open its run.".strip())

    def _open(self, index: int) -> None:
        try:
            if self.job.sweep is not None:
                self._opener.open(self.job.sweep, index)
                self._refuse("")
                self._refresh()
        except HetaroError as error:
            self._refuse(f"That run cannot be opened: {error}")

    def _export(self, kinds: dict[str, str]) -> None:
        files, sweep = self._workspace.files, self.job.sweep
        name = files.suggestion("share-study" if self._study else "sweep", next(iter(kinds)))
        if sweep is None or not (path := ask.file_to_save(self, "Export", name, kinds)):
            return
        files.folder = path.parent
        save = partial(save_sweep, sweep, path, self.figure.value, self._workspace.preferences["units"])

        exported = sweep, int(sweep.finished.sum())

        def report(task: Task) -> None:
            if not task.error:
                self._exported = exported
            self._refuse(task.error and f"Not exported: {task.error}")
            self.status.setText(self.job.status if task.error else f"Exported {path}")
            if task.error and not self.isVisible():
                failure = Message(f"Not exported: {task.error}", "error", "Back to the charts", self.come_forward)
                self._workspace.banner.post("export", failure)

        files.writing.start(f"Exporting {path.name[:40]}", [path], lambda task: save(), report)
