"""The menu bar and the tool bar."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QMessageBox, QToolBar, QToolButton

from hetaro_gui.dialogs.title import TitleDialog
from hetaro_gui.preferences import Preferences
from hetaro_gui.widgets import action, label, set_icon, tool_button
from solver import __version__

if TYPE_CHECKING:
    from hetaro_gui.window import MainWindow

_MODELS = {
    "paper": "The model exactly as published. It is unstable, and its classes never interact.",
    "coupled": "Both classes share the road: queues, filtering, signals, narrowings and inflow.",
}
_ABOUT = f"""<h3>Hetaro {__version__}</h3>
<p>Mixed car and motorcycle traffic, after J. Nanyondo and H. Kasumba, <i>Analysis of Heterogeneous Vehicular
Traffic: Using Proportional Densities</i>, arXiv:2306.00692.</p>
<p>MIT licence.</p>"""
_GUIDE = """<h3>Getting started</h3>
<p><b>Draw</b> on the top plot with the left button, and press <b>Space</b>. The map shows the whole run, with time
upwards; click it to go to a time.</p>
<p><b>paper</b> is the published model, whose classes never meet. Choose <b>coupled</b> for queues and filtering.</p>
<p><b>Signals, narrowings and detectors</b> come from the three tools above the drawing. Drag one by its handle,
double-click to edit it, and press Delete to remove it.</p>
<p><b>To compare</b>, press Pin and change something. <b>To see a whole curve</b>, use the Study menu.</p>
<p><b>Your own data:</b> drop a CSV or xlsx file on the window.</p>
<p>The wheel zooms along the road, and the middle button pans. Every command's key is shown in its menu. The manual
is the folder <tt>docs</tt> in Hetaro's source.</p>"""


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


def _switch(window: "MainWindow", key: str, text: str, keys: str = "", icon: str = "", tip: str = "") -> QAction:
    switch = action(window, text, None, keys, icon, tip)
    switch.setCheckable(True)
    switch.setChecked(window.preferences[key] == "on")
    switch.toggled.connect(lambda on: window.preferences.choose(key, "on" if on else "off"))
    return switch


def _menu_button(menu: QMenu, text: str, icon: str) -> QToolButton:
    button = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
    button.setText(text)
    button.setObjectName("outlined")
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    button.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    button.setMenu(menu)
    set_icon(button, icon)
    return button


class Menus:
    def __init__(self, window: "MainWindow") -> None:
        stack = window.document.undo_stack
        self.undo, self.redo = stack.createUndoAction(window, "&Undo"), stack.createRedoAction(window, "&Redo")
        for command, icon, keys in ((self.undo, "undo", "Ctrl+Z"), (self.redo, "redo", "Ctrl+Shift+Z; Ctrl+Y")):
            command.setShortcuts(QKeySequence.listFromString(keys))
            set_icon(command, icon)
        self.models: dict[str, QAction] = {}
        group = QActionGroup(window)
        for model, tip in _MODELS.items():
            self.models[model] = action(window, model, partial(window.switch_model, model), tip=tip)
            group.addAction(self.models[model]).setCheckable(True)
        tip = "Makes the frame on show the initial state."
        self.continue_here = action(
            window, "&Continue from this frame", window.continue_here, "Ctrl+Return", "continue", tip
        )
        tip = "Computes the whole run as you draw. Turn it off to let people predict."
        self.forecast = _switch(window, "forecast", "Live f&orecast", "F", "forecast", tip)
        self.forecast.setIconText("Forecast")
        tip = "Keeps this run, and draws it dashed over the next ones."
        self.pin = action(window, "&Pin this run to compare", None, "P", "pin", tip)
        self.pin.setIconText("Pin")
        self.pin.setCheckable(True)
        self.pin.toggled.connect(window.session.references.pin)
        exports = list(window.exports.commands.values())
        self.export = _fill(QMenu("&Export", window), *exports[:4], None, *exports[4:])
        self._build_menu_bar(window)
        self._build_tool_bar(window)

    def _build_menu_bar(self, window: "MainWindow") -> None:
        bar, files, editor, preferences = window.menuBar(), window.files, window.editor, window.preferences
        _fill(
            bar.addMenu("&File"),
            action(window, "&Open…", files.choose_and_open, "Ctrl+O"),
            files.recent_menu,
            files.presets_menu,
            None,
            action(window, "&Save", files.save, "Ctrl+S"),
            action(window, "Save &as…", files.save_as, "Ctrl+Shift+S"),
            None,
            _fill(QMenu("&Import", window), *window.imports.commands),
            self.export,
            None,
            action(window, "&Quit", window.close, "Ctrl+Q"),
        )
        tools = list(editor.tools.values())
        reset = action(window, "Reset all parameters to the &paper's", window.parameters.reset)
        _fill(
            bar.addMenu("&Edit"),
            self.undo,
            self.redo,
            None,
            *tools[:5],
            editor.exact,
            editor.clear,
            None,
            *tools[5:],
            None,
            action(window, "&Title and description…", lambda: TitleDialog(window, window.document).open()),
            reset,
        )
        _fill(bar.addMenu("&Run"), *window.transport.commands, None, self.continue_here, self.forecast)
        check = action(window, "Check the &grid", window.check_grid, "Ctrl+G")
        _fill(bar.addMenu("&Study"), self.pin, check, None, *window.sweeps.commands)
        view = bar.addMenu("&View")
        _fill(
            view,
            *_options(view, preferences, "units", {"si": "veh/m, m/s, veh/s", "traffic": "veh/km, km/h, veh/h"}),
            None,
            *_options(
                view, preferences, "theme", {"system": "Colours of the system", "light": "Light", "dark": "Dark"}
            ),
            None,
            _switch(window, "shocks", "Mark &shocks", "M"),
            _switch(window, "exact", "Draw the e&xact solution", "X"),
            None,
            action(window, "Show the &whole road", editor.canvas.show_whole_road, "Ctrl+0"),
            action(window, "Reset the &layout", window.reset_layout),
        )
        about = action(window, "&About Hetaro", partial(QMessageBox.about, window, "About Hetaro", _ABOUT))
        guide = action(window, "&Getting started", partial(QMessageBox.about, window, "Hetaro", _GUIDE), "F1")
        _fill(bar.addMenu("&Help"), guide, about)

    def _build_tool_bar(self, window: "MainWindow") -> None:
        bar = QToolBar("Tools", movable=False, iconSize=QSize(20, 20))
        bar.toggleViewAction().setVisible(False)
        for group in (
            [
                _menu_button(window.files.presets_menu, "Presets", "open"),
                tool_button(self.undo),
                tool_button(self.redo),
            ],
            [label(" Model ", "muted"), *(tool_button(each, with_text=True) for each in self.models.values())],
            [window.transport, tool_button(self.continue_here)],
            [tool_button(self.forecast, with_text=True), tool_button(self.pin, with_text=True)],
            [_menu_button(self.export, "Export", "export")],
        ):
            if bar.actions():
                bar.addSeparator()
            for widget in group:
                bar.addWidget(widget)
        window.addToolBar(bar)
