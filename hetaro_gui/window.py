"""The main window: puts the parts together."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QAction, QCloseEvent, QGuiApplication, QShowEvent
from PySide6.QtWidgets import QMainWindow, QMessageBox, QSplitter, QWidget

from hetaro_gui import theme
from hetaro_gui.advice import Advisor
from hetaro_gui.banner import Banner
from hetaro_gui.dialogs import ask
from hetaro_gui.document import Document
from hetaro_gui.editor.editor import Editor
from hetaro_gui.exports import Exports
from hetaro_gui.files import Files
from hetaro_gui.imports.commands import Imports
from hetaro_gui.menus import Menus
from hetaro_gui.panels.number_edit import NumberEdit
from hetaro_gui.panels.parameters import ParameterPanel
from hetaro_gui.preferences import Preferences
from hetaro_gui.recovery import Recovery
from hetaro_gui.session import Session
from hetaro_gui.status import Status
from hetaro_gui.sweeps.commands import Sweeps
from hetaro_gui.tabs import Tabs
from hetaro_gui.transport import Transport
from hetaro_gui.views.plot import Plot
from hetaro_gui.views.profile import ProfileView
from hetaro_gui.views.road_plot import SharedZoom
from hetaro_gui.views.space_time import SpaceTimeView
from hetaro_gui.widgets import card, column, repaint_icons
from solver import ScenarioError
from solver.analysis.observations import Observations
from solver.analysis.restart import continued_from

_SIZES = {"panel": [250, 1100], "columns": [600, 500], "profiles": [420, 290, 290], "maps": [520, 480]}


def _splitter(orientation: Qt.Orientation, *widgets: QWidget) -> QSplitter:
    splitter = QSplitter(orientation, handleWidth=5, childrenCollapsible=False)
    for widget in widgets:
        splitter.addWidget(widget)
    return splitter


class MainWindow(QMainWindow):
    def __init__(self, document: Document, preferences: Preferences) -> None:
        super().__init__()
        self.document, self.preferences = document, preferences
        theme.apply(preferences["theme"])
        preferences.changed.connect(self._apply_theme)  # before the views, which then repaint in it
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow_system_colours)
        self.setWindowIcon(theme.icon("hetaro"))

        self.session = session = Session(document, preferences)
        self.banner = Banner()
        self.advisor = Advisor(session, self.banner)
        self.transport = Transport(session)
        self.parameters = ParameterPanel(session, self.advisor)
        self.editor = Editor(session, self.advisor)
        self.density, self.speed = ProfileView(session, "density"), ProfileView(session, "speed")
        self.space_time = SpaceTimeView(session)
        self.views = Tabs(session)
        self._zoom = SharedZoom([self.editor.canvas, self.density.plot, self.speed.plot, self.space_time.plot])
        self.files = Files(self, session, self.banner)
        self.exports = Exports(session, self.files, self.banner, self.space_time)
        self.imports, self.sweeps = Imports(self), Sweeps(self)
        self.status = Status(session)
        self.menus = Menus(self)
        self._lay_out()
        self._recovery = Recovery(Path(preferences.file_name).parent / "unsaved", document, self.files, self.banner)

        for watched in (self, *self.findChildren(QAction)):
            watched.installEventFilter(self)
        document.changed.connect(self._show_document)
        document.origin_changed.connect(self._show_document)
        self._show_document()
        session.observed.connect(self._show_observations)
        self.editor.canvas.setFocus()

    def _lay_out(self) -> None:
        across, down = Qt.Orientation.Horizontal, Qt.Orientation.Vertical
        profiles = _splitter(down, *map(card, (self.editor, self.density, self.speed)))
        maps = _splitter(down, card(self.space_time), card(self.views))
        columns = _splitter(across, profiles, maps)
        plots = QWidget()
        plots.setLayout(column(self.banner, columns))
        panel = _splitter(across, self.parameters, plots)
        panel.setStretchFactor(1, 1)
        panel.setCollapsible(0, True)
        panel.setContentsMargins(6, 2, 6, 0)
        self.setCentralWidget(panel)
        self.setStatusBar(self.status)
        self._splitters = {"panel": panel, "columns": columns, "profiles": profiles, "maps": maps}
        self._remembered: dict[str, Any] = {**self._splitters, "sections": self.parameters}
        self.reset_layout()
        room = self.screen().availableGeometry()
        self.resize(min(1500, room.width()), min(900, room.height() - 30))
        self.restoreGeometry(self.preferences.layout("window"))
        for key, part in self._remembered.items():
            part.restoreState(self.preferences.layout(key))

    def reset_layout(self) -> None:
        for key, splitter in self._splitters.items():
            splitter.setSizes(_SIZES[key])

    def _follow_system_colours(self) -> None:
        self.preferences.changed.emit("theme")

    def _apply_theme(self, key: str) -> None:
        if key == "theme":
            theme.apply(self.preferences["theme"])
            repaint_icons(self)

    def _show_document(self) -> None:
        self.menus.models[self.document.scenario.model].setChecked(True)
        title = self.files.name[:80].replace("[*]", "[*][*]")
        self.setWindowTitle(f"{title}[*] – Hetaro")
        self.setWindowModified(self.document.modified)

    def switch_model(self, model: str) -> None:
        self.advisor.switch_model(model)
        self._show_document()

    def _show_observations(self, observations: Observations | None) -> None:
        self.views["Diagram"].show_observations(observations)
        if observations:
            self.views.bring_up("Diagram")

    def check_grid(self) -> None:
        self.views.bring_up("Checks")
        self.session.references.check_grid()

    def continue_here(self) -> None:
        self.session.pause()
        if self.session.time > 0:
            try:
                self.document.replace(continued_from(self.session.frame), "continue from this frame")
            except ScenarioError as error:
                self.advisor.refuse(error)

    def showEvent(self, event: QShowEvent) -> None:
        self.session.opening.start()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # A value still being typed must count before a shortcut runs or saves.
        if event.type() == QEvent.Type.Shortcut and isinstance(typing := self.focusWidget(), NumberEdit):
            typing.editingFinished.emit()
        elif event.type() == QEvent.Type.UpdateRequest:
            self.session.background.make_way()
        return False

    def _may_close(self) -> bool:
        if isinstance(self.focusWidget(), NumberEdit):
            self.editor.canvas.setFocus()
        self.document.commit("unfinished drag")
        busy = [task.title for task in self.session.background.tasks if task.title and not task.cancelled]
        button = QMessageBox.StandardButton
        if (
            busy
            and ask.question(self, f"{busy[0]} is not finished. Quit anyway?", button.Yes | button.No) != button.Yes
        ):
            return False
        return self.files.may_discard()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._may_close():
            event.ignore()
            return
        self.preferences.keep_layout("window", self.saveGeometry())
        for key, part in self._remembered.items():
            self.preferences.keep_layout(key, part.saveState())
        self.preferences.sync()
        self.files.reading.stop()
        self._recovery.close()
        self.session.close()
        self.hide()
        for plot in self.findChildren(Plot):  # left open, they can crash the interpreter's exit
            plot.close()
