"""The menu bar and the tool bar."""

from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QToolButton

from hetaro_gui.dialogs.title import TitleDialog
from hetaro_gui.editor.editor import Editor
from hetaro_gui.files.exports import Exports
from hetaro_gui.files.workspace import Workspace
from hetaro_gui.gallery.commands import Presets
from hetaro_gui.help.commands import Help
from hetaro_gui.imports.commands import Imports
from hetaro_gui.options.commands import Options
from hetaro_gui.panels.parameters import ParameterPanel
from hetaro_gui.replay.commands import Replays
from hetaro_gui.shell.saved_view import SavedView
from hetaro_gui.shell.tabs import Tabs
from hetaro_gui.shell.tool_bar import ToolBar
from hetaro_gui.shell.transport import Transport
from hetaro_gui.shell.view_commands import ViewCommands
from hetaro_gui.state.preferences import Preferences
from hetaro_gui.sweeps.commands import Sweeps
from hetaro_gui.timing.commands import Timing
from hetaro_gui.widgets.basic import action, set_icon, tool_button
from solver import ScenarioError
from solver.analysis.restart import continued_from
from solver.style import model_name

_MODELS = {
    "paper": "The equations of Nanyondo and Kasumba. Cars and motorcycles never slow down for each other.",
    "coupled": "Cars and motorcycles share the road: queues, filtering, signals, narrowings and inflow.",
}


def _fill(menu: QMenu, *entries: QAction | QMenu | None) -> QMenu:
    for entry in entries:
        if entry is None:
            menu.addSeparator()
        elif isinstance(entry, QMenu):
            menu.addMenu(entry)
        else:
            menu.addAction(entry)
    return menu


def _options(menu: QMenu, preferences: Preferences, key: str, names: dict[str, str]) -> list[QAction]:
    group = QActionGroup(menu)
    for value, text in names.items():
        option = group.addAction(action(menu, text, partial(preferences.choose, key, value)))
        option.setCheckable(True)
        option.setChecked(preferences[key] == value)
    return group.actions()


def _switch(workspace: Workspace, key: str, text: str, keys: str = "", icon: str = "", tip: str = "") -> QAction:
    switch = action(workspace.window, text, None, keys, icon, tip)
    switch.setCheckable(True)
    switch.setChecked(workspace.preferences[key] == "on")
    switch.toggled.connect(lambda on: workspace.preferences.choose(key, "on" if on else "off"))
    workspace.preferences.changed.connect(lambda _: switch.setChecked(workspace.preferences[key] == "on"))
    return switch


def _menu_button(menu: QMenu, text: str, icon: str) -> QToolButton:
    button = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
    button.setText(text)
    button.setObjectName("outlined")
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    button.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    button.setMenu(menu)
    set_icon(button, icon)
    # The menu takes the mouse, so the button never hears that it has left, and would stay lit.
    menu.aboutToHide.connect(partial(button.setAttribute, Qt.WidgetAttribute.WA_UnderMouse, False))
    return button


class Parts(NamedTuple):
    """The parts of the window whose commands go in the menus."""

    editor: Editor
    parameters: ParameterPanel
    transport: Transport
    views: Tabs
    exports: Exports
    imports: Imports
    sweeps: Sweeps
    seeing: ViewCommands
    saved_view: SavedView
    replays: Replays


class Menus(QObject):
    def __init__(self, window: QMainWindow, workspace: Workspace, parts: Parts) -> None:
        super().__init__(window)
        self._session, self._advisor, self._views = workspace.session, workspace.advisor, parts.views
        stack = workspace.document.undo_stack
        self.undo, self.redo = stack.createUndoAction(window, "&Undo"), stack.createRedoAction(window, "&Redo")
        for command, icon, keys in ((self.undo, "undo", "Ctrl+Z"), (self.redo, "redo", "Ctrl+Shift+Z; Ctrl+Y")):
            command.setShortcuts(QKeySequence.listFromString(keys))
            set_icon(command, icon)
        self.models: dict[str, QAction] = {}
        group = QActionGroup(window)
        for model, tip in _MODELS.items():
            text, tip = model_name(model).capitalize(), f'{tip}\nIn files: model = "{model}"'
            self.models[model] = action(window, text, partial(self._switch_model, model), tip=tip)
            group.addAction(self.models[model]).setCheckable(True)
        tip = "The traffic on show becomes the initial state, and the clock goes back to 0."
        self.continue_here = action(
            window, "Make this moment the s&tart", self._continue_here, "Ctrl+Return", "continue", tip
        )
        tip = "Computes the whole run as you draw. Turn it off to let people predict."
        self.forecast = _switch(workspace, "forecast", "Live f&orecast", "F", "forecast", tip)
        self.forecast.setIconText("Forecast")
        tip = "Keeps this run, and draws it pale over the next ones."
        self.pin = action(window, "&Pin this run to compare", None, "P", "pin", tip)
        self.pin.setIconText("Pin")
        self.pin.setCheckable(True)
        self.pin.toggled.connect(workspace.session.references.pin)
        exports = list(parts.exports.commands.values())
        self.export = _fill(QMenu("&Export", window), *exports[:4], None, parts.seeing.export, *exports[4:])
        self.presets, self.help = Presets(workspace), Help(window, workspace.session)
        self.timing = Timing(workspace)
        self.options = Options(workspace)
        self._build_menu_bar(window, workspace, parts)
        self._build_tool_bar(window, workspace, parts)
        workspace.document.changed.connect(self._show_model)
        self._show_model()

    def _show_model(self) -> None:
        self.models[self._session.document.scenario.model].setChecked(True)

    def _switch_model(self, model: str) -> None:
        self._advisor.switch_model(model)
        self._show_model()

    def _check_grid(self) -> None:
        self._views.bring_up("Checks")
        self._session.references.check_grid()

    def _continue_here(self) -> None:
        self._session.pause()
        if self._session.time > 0:
            try:
                continued = continued_from(self._session.frame)
                self._session.reset()
                self._session.document.replace(continued, "make this moment the start")
            except ScenarioError as error:
                self._advisor.refuse(error)

    def _build_menu_bar(self, window: QMainWindow, workspace: Workspace, parts: Parts) -> None:
        bar, files, editor, preferences = window.menuBar(), workspace.files, parts.editor, workspace.preferences
        _fill(
            bar.addMenu("&File"),
            action(window, "&New street", files.new_street, "Ctrl+N"),
            action(window, "&Open…", files.choose_and_open, "Ctrl+O"),
            files.recent_menu,
            self.presets.command,
            None,
            action(window, "&Save", files.save, "Ctrl+S"),
            action(window, "Save &as…", files.save_as, "Ctrl+Shift+S"),
            None,
            _fill(QMenu("&Import", window), *parts.imports.commands),
            self.export,
            None,
            action(window, "&Quit", window.close, "Ctrl+Q"),
        )
        tools = list(editor.tools.values())
        reset = action(window, "Reset all parameters to the &paper's", parts.parameters.reset)
        _fill(
            bar.addMenu("&Edit"),
            self.undo,
            self.redo,
            None,
            parts.seeing.copy,
            None,
            *tools[:5],
            editor.exact,
            editor.formula,
            editor.clear,
            None,
            *tools[5:],
            parts.parameters.classes.menu,
            None,
            action(window, "&Title and description…", lambda: TitleDialog(window, workspace.document).open()),
            reset,
        )
        models = _fill(QMenu("&Model", window), *self.models.values())
        _fill(bar.addMenu("&Run"), *parts.transport.commands, None, self.continue_here, self.forecast, None, models)
        check = action(window, "Check the &grid", self._check_grid, "Ctrl+G")
        _fill(
            bar.addMenu("&Study"),
            self.pin,
            check,
            None,
            *parts.sweeps.commands,
            None,
            self.timing.command,
            self.options.command,
            None,
            parts.replays.command,
        )
        view = bar.addMenu("&View")
        _fill(
            view,
            *_options(view, preferences, "units", {"si": "veh/m, m/s, veh/s", "traffic": "veh/km, km/h, veh/h"}),
            None,
            *_options(
                view, preferences, "theme", {"system": "Colours of the system", "light": "Light", "dark": "Dark"}
            ),
            None,
            _switch(workspace, "shocks", "Mark &shocks", "M"),
            _switch(workspace, "exact", "Draw the e&xact solution", "X"),
            _switch(workspace, "cut_spikes", "Let &thin spikes go off the scale"),
            None,
            *parts.saved_view.commands,
            None,
            *parts.seeing.zooms,
            None,
            *parts.seeing.layouts,
        )
        _fill(bar.addMenu("&Help"), *self.help.commands)

    def _build_tool_bar(self, window: QMainWindow, workspace: Workspace, parts: Parts) -> None:
        bar = ToolBar(parts.transport)
        for group in (
            [
                tool_button(self.presets.command, with_text=True),
                tool_button(self.undo),
                tool_button(self.redo),
            ],
            [tool_button(each, with_text=True) for each in self.models.values()],
            [parts.transport],
            [tool_button(self.forecast, with_text=True), tool_button(self.pin, with_text=True)],
            [_menu_button(self.export, "Export", "export")],
        ):
            if bar.actions():
                bar.addSeparator()
            for widget in group:
                bar.addWidget(widget)
        window.addToolBar(bar)
