"""The main window: puts the parts together."""

from pathlib import Path

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QAction, QCloseEvent, QGuiApplication, QKeyEvent, QPaintEvent, QShowEvent
from PySide6.QtWidgets import QLineEdit, QMainWindow, QWidget

from hetaro_gui.dialogs import ask
from hetaro_gui.editor.editor import Editor
from hetaro_gui.files.commands import Files
from hetaro_gui.files.exports import Exports
from hetaro_gui.files.recovery import Recovery
from hetaro_gui.files.workspace import Workspace
from hetaro_gui.imports.commands import Imports
from hetaro_gui.live.brake import Brake
from hetaro_gui.live.drawing import LiveDrawing
from hetaro_gui.live.edit_marks import EditMarks
from hetaro_gui.messages.advice import Advisor
from hetaro_gui.messages.banner import Banner
from hetaro_gui.panels.parameters import ParameterPanel
from hetaro_gui.replay.commands import Replays
from hetaro_gui.shell.keyboard import Keyboard
from hetaro_gui.shell.menus import Menus, Parts
from hetaro_gui.shell.saved_view import SavedView
from hetaro_gui.shell.stage import Stage
from hetaro_gui.shell.status import Status
from hetaro_gui.shell.tabs import Tabs
from hetaro_gui.shell.transport import Transport
from hetaro_gui.shell.view_commands import ViewCommands
from hetaro_gui.state.document import Document
from hetaro_gui.state.preferences import Preferences
from hetaro_gui.state.session import Session
from hetaro_gui.sweeps.commands import Sweeps
from hetaro_gui.views.plot import Plot
from hetaro_gui.views.profile import ProfileView
from hetaro_gui.views.road_plot import SharedZoom
from hetaro_gui.views.space_time import SpaceTimeView
from hetaro_gui.widgets import theme
from hetaro_gui.widgets.basic import column, repaint_icons, resize_on_screen
from hetaro_gui.widgets.number_edit import NumberEdit
from solver.analysis.observations import Observations

_SEEN_MS, _UNSEEN_MS = 100, 1000  # until background work starts: from the first paint, or else from being shown


class MainWindow(QMainWindow):
    _unpainted = False

    def __init__(self, document: Document, preferences: Preferences) -> None:
        super().__init__()
        self.document, self.preferences = document, preferences
        theme.apply(preferences["theme"], styled=False)
        preferences.changed.connect(self._apply_theme)  # before the views, which then repaint in it
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._renew_theme)
        self.setWindowIcon(theme.icon("hetaro"))

        self.session = session = Session(document, preferences)
        self.banner = Banner()
        self.advisor = Advisor(session, self.banner)
        self.transport = Transport(session)
        self.parameters = ParameterPanel(session, self.advisor)
        self.editor = Editor(session, self.advisor)
        self.parameters.classes.added.connect(self.editor.take_class)
        self.density, self.speed = ProfileView(session, "density"), ProfileView(session, "speed")
        self.space_time = SpaceTimeView(session)
        self.views = Tabs(session)
        self.live_drawing = [LiveDrawing(view, self.editor, self.advisor) for view in (self.density, self.speed)]
        self.edit_marks = EditMarks(self.space_time.plot, self.advisor)
        self.brake = Brake(self.views["Road"], self.advisor)
        self.saved_view = SavedView(session, self.advisor, self.views, self.space_time.lines)
        self._zoom = SharedZoom([self.editor.canvas, self.density.plot, self.speed.plot, self.space_time.plot])
        self.files = Files(self, session, self.banner)
        self.exports = Exports(session, self.files, self.banner, self.space_time)
        workspace = Workspace(self, session, self.advisor, self.files)
        self.imports, self.sweeps = Imports(workspace), Sweeps(workspace)
        self.replays = Replays(workspace, self.imports)
        self.status = Status(session)
        self.stage = Stage(self.parameters, self.editor, [self.density, self.speed], self.space_time, self.views)
        self.view_commands, self.keyboard = (
            ViewCommands(self, self.stage, self.exports, self.space_time),
            Keyboard(self),
        )
        self.view_commands.text_size_changed.connect(self._renew_theme)
        parts = self.editor, self.parameters, self.transport, self.views, self.exports, self.imports, self.sweeps
        self.menus = Menus(self, workspace, Parts(*parts, self.view_commands, self.saved_view, self.replays))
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
        centre = QWidget()
        centre.setLayout(column(self.banner, self.stage))
        centre.setContentsMargins(6, 0, 6, 0)
        self.setCentralWidget(centre)
        self.setStatusBar(self.status)
        theme.apply(self.preferences["theme"])
        resize_on_screen(self, 1500, 900)
        self.restoreGeometry(self.preferences.layout("window"))
        self.setWindowState(self.windowState() & ~Qt.WindowState.WindowFullScreen)
        for key, part in self.stage.remembered.items():
            part.restoreState(self.preferences.layout(key))

    def _renew_theme(self) -> None:
        self.preferences.changed.emit("theme")

    def _apply_theme(self, key: str) -> None:
        if key == "theme":
            theme.apply(self.preferences["theme"], large=self.view_commands.is_full)
            repaint_icons()

    def _show_document(self) -> None:
        title = self.files.opened_as[:80].replace("[*]", "[*][*]")
        self.setWindowTitle(f"{title}[*] – Hetaro")
        self.setWindowModified(self.document.modified)

    def _show_observations(self, observations: Observations | None) -> None:
        self.views["Diagram"].show_observations(observations)
        if observations:
            self.views.bring_up("Diagram")

    def showEvent(self, event: QShowEvent) -> None:
        self._unpainted = True
        self.session.opening.start(_UNSEEN_MS)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self._unpainted:
            self._unpainted = False
            self.session.opening.start(_SEEN_MS)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # A value still being typed must count before a shortcut runs or saves.
        if event.type() == QEvent.Type.Shortcut and isinstance(typing := self.focusWidget(), NumberEdit):
            typing.editingFinished.emit()
        elif event.type() == QEvent.Type.UpdateRequest:
            self.session.background.make_way()
        elif event.type() == QEvent.Type.WindowStateChange:
            self.view_commands.follow_window()
        elif event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            event.setAccepted(self.keyboard.is_for_the_control(event))
            return event.isAccepted()
        return False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.keyboard.press()
        elif event.key() == Qt.Key.Key_Escape and isinstance(self.focusWidget(), QLineEdit):
            self.stage.active.take_focus()
        elif event.key() == Qt.Key.Key_Escape:
            self.keyboard.drop_ring()
            self.view_commands.back()
        else:
            super().keyPressEvent(event)

    def _may_close(self) -> bool:
        if isinstance(self.focusWidget(), NumberEdit):
            self.editor.canvas.setFocus()
        self.document.commit("unfinished drag")
        busy = [task.title for task in self.session.background.tasks if task.title and not task.cancelled]
        losses = [f"{title} is not finished." for title in busy[:1]]
        losses += [*self.sweeps.losses(), *self.replays.losses()]
        if losses and not ask.confirm(self, " ".join([*losses, "Quit anyway?"])):
            return False
        return self.files.may_discard()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._may_close():
            event.ignore()
            return
        self.preferences.keep_layout("window", self.saveGeometry())
        self.stage.fill(None)
        for key, part in self.stage.remembered.items():
            self.preferences.keep_layout(key, part.saveState())
        self.preferences.sync()
        self.files.reading.stop()
        self._recovery.close()
        self.space_time.close_up.want(None)
        self.session.close()
        self.hide()
        for plot in self.findChildren(Plot):  # left open, they can crash the interpreter's exit
            plot.close()
