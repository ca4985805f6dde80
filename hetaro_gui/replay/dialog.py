"""The window that leads from a file to a scored replay, in three steps."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDropEvent
from PySide6.QtWidgets import QMenu, QProgressBar, QPushButton, QSizePolicy, QTabWidget, QWidget

from hetaro_gui.dialogs import ask
from hetaro_gui.files.workspace import Workspace, bring_forward
from hetaro_gui.imports.attempt import Attempt
from hetaro_gui.messages.banner import Message
from hetaro_gui.replay.calibration_page import CalibrationPage
from hetaro_gui.replay.measured_page import MeasuredPage
from hetaro_gui.replay.outputs import Outputs
from hetaro_gui.replay.page import Page
from hetaro_gui.replay.replay_page import ReplayPage
from hetaro_gui.replay.study import Study
from hetaro_gui.state.background import Task
from hetaro_gui.state.document import Origin
from hetaro_gui.views.plot import Plot
from hetaro_gui.widgets import theme
from hetaro_gui.widgets.basic import action, column, label, resize_on_screen, row
from solver import Scenario, ScenarioError
from solver.clock import moment
from solver.studies.days.calibration import Calibration
from solver.studies.days.feeding import cells_for
from solver.studies.days.moment import scenario_from

_FILTER = "Detectors and trajectories (*.csv *.tsv *.txt *.dat *.xlsx *.xls *.ods *.xml *.gz)"
_BACK = "Back to the measured day"
_TICK_MS = 100
_LONGEST_FAULT = 600  # letters


def _sentence(text: str) -> str:
    return text and text[:_LONGEST_FAULT].rstrip(".") + "."


class ReplayDialog(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self.study = workspace, Study(workspace)
        self.setWindowIcon(workspace.window.windowIcon())
        self.setAcceptDrops(True)
        self.measured, self.calibration = MeasuredPage(workspace, self.study), CalibrationPage(workspace, self.study)
        self.replay = ReplayPage(workspace, self.study)
        self._seen: tuple[object, Calibration | None] = None, None  # the day and the calibration at the last change
        self.steps = QTabWidget()
        for title, page in (("1  Read", self.measured), ("2  Calibrate", self.calibration), ("3  Replay", self.replay)):
            page.setContentsMargins(0, 8, 0, 0)
            page.told.connect(self._tell)
            self.steps.addTab(page, title)
        for each in (self.measured, self.replay):
            each.moment_chosen.connect(self._choose_moment)
        self.calibration.road_wanted.connect(self._draw_on_road)
        self.outputs = Outputs(self, workspace, self.study, lambda: self.page, self.replay)
        self.outputs.told.connect(self._tell)
        for part in (self.outputs, self.calibration):
            part.refused.connect(self._refuse)
        self._lay_out()
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._tick)
        self.steps.currentChanged.connect(self._on_step)
        self.study.changed.connect(self._on_change)
        workspace.preferences.changed.connect(self._refresh)
        resize_on_screen(self, 1180, 800)
        self.setMinimumHeight(min(theme.scaled(560), self.height()))

    def _button(self, text: str, slot: object, tip: str = "") -> QPushButton:
        button = QPushButton(text)
        button.setToolTip(tip)
        if isinstance(slot, list):
            button.setMenu(menu := QMenu(button))
            menu.addActions(slot)
        else:
            button.clicked.connect(slot)
        return button

    def _lay_out(self) -> None:
        self.fault, self.request = label(role="fault", wrap=True), label(role="heading", wrap=True)
        self.status = label(role="muted")
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.progress = QProgressBar(textVisible=False)
        self.progress.setMaximumSize(theme.scaled(160), theme.scaled(14))
        self.stop_button = self._button("Cancel", self._stop_or_go_on)
        self.open_button = self._button(
            "Open another day…", self.choose_file, "The calibration stays, to be scored on it."
        )
        self.steps.setCornerWidget(self.open_button)
        self.what_if = {
            ends: action(self, text, partial(self._start_scenario, ends))
            for ends, text in ((True, "With both ends as they were &measured"), (False, "With a &free exit"))
        }
        tip = "Opens a scenario that starts with the traffic measured at this moment. Click on a map to choose another."
        self.moment_button = self._button("", list(self.what_if.values()), tip)
        self.copy_button = self._button("Copy", self.outputs.copy.trigger, self.outputs.copy.toolTip())
        self.export_button = self._button("Export", list(self.outputs.commands.values()))
        self.next_button = self._button("", self._next)
        self.addActions([self.outputs.copy, action(self, "Close", self.close, "Ctrl+W")])
        self.addAction(action(self, "Open", self.choose_file, "Ctrl+O"))
        buttons = self.moment_button, self.copy_button, self.export_button, self.next_button
        bottom = row(self.progress, self.stop_button, self.status, *buttons)
        bottom.setStretch(2, 1)
        self.setLayout(layout := column(self.steps, self.request, self.fault, bottom, margin=10, spacing=6))
        layout.setStretch(0, 1)

    @property
    def page(self) -> Page:
        return (self.measured, self.calibration, self.replay)[self.steps.currentIndex()]

    def come_forward(self) -> None:
        bring_forward(self)
        self._refresh()

    def choose_file(self) -> None:
        files, parent = self._workspace.files, self if self.isVisible() else self._workspace.window
        if path := ask.file_to_open(parent, "Open a measured day", files.folder, _FILTER):
            files.folder = path.parent
            self.open_day(path)

    def open_day(self, source: Path | Attempt) -> None:
        self.study.open(source)
        self.steps.setCurrentIndex(0)
        self.come_forward()

    def dragEnterEvent(self, event: QDropEvent) -> None:
        if len(urls := event.mimeData().urls()) == 1 and urls[0].isLocalFile():
            event.setDropAction(Qt.DropAction.CopyAction)  # a move would have the source delete its file
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        self.dragEnterEvent(event)
        QTimer.singleShot(0, self, partial(self.open_day, Path(event.mimeData().urls()[0].toLocalFile())))

    def _on_change(self) -> None:
        if self.study.day is not self._seen[0]:
            self.measured.row = self.replay.row = 0
        if self.study.calibration is not self._seen[1]:
            self.replay.prefer_fitted()
        self._seen = self.study.day, self.study.calibration
        self._tell("")
        self._timer.start() if self.study.task else self._timer.stop()
        self._refresh()

    def _on_step(self) -> None:
        study = self.study
        if self.page is self.replay and study.calibration and not (study.replay or study.task):
            self.replay.run()
        self._refresh()

    def _refresh(self) -> None:
        study, step = self.study, self.steps.currentIndex()
        self.setWindowTitle(f"{study.name[:80].replace('[*]', '[*][*]')} – Replay – Hetaro")
        for later in (1, 2):
            self.steps.setTabEnabled(later, study.day is not None)
        self.page.show_study()
        self.outputs.follow()
        self.copy_button.setEnabled(self.outputs.copy.isEnabled())
        self.export_button.setEnabled(any(each.isEnabled() for each in self.outputs.commands.values()))
        for widget, text in ((self.fault, study.fault), (self.request, study.request)):
            widget.setText(_sentence(text))
            widget.setVisible(bool(text))
        self.progress.setVisible(study.task is not None)
        self.stop_button.setVisible(study.again is not None)
        self.stop_button.setText("Cancel" if study.task else "Start again")
        self.next_button.setText("Next: calibrate" if step == 0 and not study.calibration else "Next: replay")
        self.next_button.setVisible(step < 2)
        self.next_button.setEnabled(study.day is not None and (step == 0 or study.calibration is not None))
        self.moment_button.setVisible(study.day is not None and self.page is not self.calibration)
        if day := study.day:
            self.moment_button.setText(f"What if, from {moment(day.clock_start, float(day.edges[self.replay.row]))}  ")
        self._tick()

    def _tick(self) -> None:
        if (task := self.study.task) and task.cancelled:  # from the main window's status bar
            self.study.cancel()
        elif task:
            self.progress.setMaximum(0 if task.fraction is None else 1000)
            self.progress.setValue(round(1000 * (task.fraction or 0)))
            self.status.setText(f"{task.title}…")

    def _tell(self, text: str) -> None:
        self.status.setText(text)

    def _refuse(self, text: str) -> None:
        self.study.fault = text
        self._refresh()
        if not self.isVisible():  # an export goes on after this window is closed
            self._workspace.banner.post("export", Message(_sentence(text), "error", _BACK, self.come_forward))

    def _stop_or_go_on(self) -> None:
        if self.study.task:
            self.study.cancel()
        elif self.study.again:
            self.study.again()

    def _next(self) -> None:
        """A further day goes straight to the replay, since it is there to test the calibration."""
        self.steps.setCurrentIndex(2 if self.study.calibration else 1)

    def _choose_moment(self, row: int) -> None:
        self.measured.row = self.replay.row = row
        self._refresh()

    def _draw_on_road(self) -> None:
        advice = "Add its signals and other elements, and then calibrate from it."
        self._start_scenario(True, advice)

    def _start_scenario(self, measured_ends: bool, advice: str = "") -> None:
        """With `advice`, it is the start of the day that is opened, for the calibration to start from."""
        workspace, study = self._workspace, self.study
        if (day := study.day) is None:
            return
        try:
            if advice or not (study.replay or study.calibration):
                base = self.calibration.scenario()
                base = base.updated({"run.cells": cells_for(day, True)}) if advice else base  # as a signal needs
            else:
                base = self.replay.scenario()
        except ScenarioError as error:
            self._refuse(str(error))
            return
        time, notes = 0.0 if advice else float(day.edges[self.replay.row]), list[str]()
        if not (advice or study.replay or study.calibration):
            notes.append("Its vehicles are not calibrated.")
        if advice:
            notes.append(study.origin_text())

        def take(scenario: Scenario) -> None:
            bring_forward(workspace.window)
            if not workspace.files.may_discard():
                return
            try:
                workspace.document.open(scenario, Origin(None, None))
            except ScenarioError as error:
                self._refuse(str(error))
                return
            if advice:
                self.calibration.start.choose("open")
            text = " ".join([f"This is {scenario.title}.", advice or "Change anything, and play.", *notes])
            workspace.banner.post("done", Message(text, "note", _BACK, self.come_forward))

        def done(task: Task) -> None:
            self._refuse(task.error) if task.error else take(task.result)

        workspace.session.background.start(
            "", lambda task: scenario_from(day, time, base, measured_ends, notes.append), done
        )

    def closeEvent(self, event: QCloseEvent) -> None:
        self.study.cancel()

    def dispose(self) -> None:
        self.study.cancel()
        self._timer.stop()
        self.hide()
        self._workspace.preferences.changed.disconnect(self._refresh)
        for plot in self.findChildren(Plot):  # left open, they can crash the interpreter's exit
            plot.close()
        self.deleteLater()
