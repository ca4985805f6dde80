"""Where the parameters and the plots stand, and which of them fills the window."""

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QMenu, QSplitter, QWidget

from hetaro_gui.editor.editor import Editor
from hetaro_gui.panels.parameters import ParameterPanel
from hetaro_gui.shell.pane import Pane
from hetaro_gui.shell.tabs import Tabs
from hetaro_gui.views.view import View
from hetaro_gui.widgets.basic import NO_LIMIT, set_icon

_SIZES = {"panel": [240, 1100], "columns": [550, 550], "plots": [305, 345, 350], "maps": [520, 480]}


def _splitter(orientation: Qt.Orientation, *widgets: QWidget) -> QSplitter:
    splitter = QSplitter(orientation, handleWidth=5, childrenCollapsible=False)
    for widget in widgets:
        splitter.addWidget(widget)
    return splitter


class Stage(QSplitter):
    """The `active` pane is the last that had the focus. Commands such as Copy act on it."""

    def __init__(self, parameters: ParameterPanel, editor: Editor, live: list[View], mapped: View, tabs: Tabs) -> None:
        super().__init__(Qt.Orientation.Horizontal, handleWidth=5, childrenCollapsible=False)
        self._parameters, self._editor = parameters, editor
        self.menu = QMenu(self)
        left = [Pane(editor, "Initial state", self.menu), *(Pane(view, "Profile", self.menu) for view in live)]
        right = [Pane(mapped, "Map", self.menu), Pane(tabs, "", self.menu)]
        self.panes, self.active = left + right, left[0]
        self.filling: Pane | None = None
        self._with_parameters = True
        plots, maps = (_splitter(Qt.Orientation.Vertical, *panes) for panes in (left, right))
        columns = _splitter(Qt.Orientation.Horizontal, plots, maps)
        self.addWidget(parameters)
        self.addWidget(columns)
        self.setStretchFactor(1, 1)
        self.setCollapsible(0, True)
        self._splitters = {"panel": self, "columns": columns, "plots": plots, "maps": maps}
        self.remembered: dict[str, Any] = {**self._splitters, "folds": parameters}
        for pane in self.panes:
            pane.fill_clicked.connect(self.toggle_fill)
            pane.content.wanted.connect(self._reveal)
        editor.fold.toggled.connect(self._follow_fold)
        if isinstance(application := QApplication.instance(), QApplication):
            application.focusChanged.connect(self._follow_focus)
        self.reset()

    def reset(self) -> None:
        """Return to the layout of the first launch."""
        self.fill(None)
        for key, splitter in self._splitters.items():
            splitter.setSizes(_SIZES[key])

    def _follow_focus(self, old: QWidget | None, new: QWidget | None) -> None:
        for pane in self.panes:
            if new and pane.isAncestorOf(new):
                self._activate(pane)

    def _activate(self, active: Pane) -> None:
        self.active = active
        for pane in self.panes:
            pane.set_active(pane is active, with_edge=not self.filling)

    def show_parameters(self, shown: bool) -> None:
        """Show or hide the side panel. It is hidden anyway while a pane fills the window."""
        self._with_parameters = shown
        self._parameters.setVisible(shown and not self.filling)

    def fill(self, filling: Pane | None) -> None:
        """Let one pane fill the window, or with None show them all."""
        if filling is self.filling:
            return
        self.filling, active = filling, filling or self.active
        self._editor.enlarge(filling is self.panes[0])
        if filling is self.panes[0]:
            filling.setMaximumHeight(NO_LIMIT)
        for pane in self.panes:
            pane.setVisible(filling in (None, pane))
            set_icon(pane.fill_button, "shrink" if pane is filling else "enlarge")
        for key in ("plots", "maps"):
            self._splitters[key].setVisible(not filling or self._splitters[key].isAncestorOf(filling))
        self.show_parameters(self._with_parameters)
        active.take_focus()
        self._activate(active)

    def toggle_fill(self, pane: Pane | None = None) -> None:
        """Fill the window with `pane`, by default the active one, or go back."""
        self.fill(None if self.filling else pane or self.active)

    def step(self, by: int) -> None:
        """Go on to another pane. It takes the place of one that fills the window."""
        pane = self.panes[(self.panes.index(self.active) + by) % len(self.panes)]
        if self.filling:
            self.fill(pane)
        else:
            pane.take_focus(Qt.FocusReason.ShortcutFocusReason)

    def _reveal(self) -> None:
        if self.filling and self.filling.content is not self.sender():
            self.fill(None)

    def _follow_fold(self, unfolded: bool) -> None:
        if unfolded:
            self.panes[0].setMaximumHeight(NO_LIMIT)  # its layout would lift the limit too late
            self._splitters["plots"].setSizes(_SIZES["plots"])
        elif self.filling is self.panes[0]:
            self.fill(None)
