"""The Study menu's commands for options. Their window is built on first use."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from hetaro_gui.files.workspace import Workspace
from hetaro_gui.widgets.basic import action

if TYPE_CHECKING:
    from hetaro_gui.options.dialog import OptionsDialog

NEEDED = ["solver.reports.comparison"]  # importing it in the window's thread would hold up playback


class Options(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.window)
        self._workspace = workspace
        self.dialog: OptionsDialog | None = None
        tip = "Keep variants of this street, see them side by side, and write a report."
        self.command = action(self, "&Options and report…", self.show, "Ctrl+R", tip=tip)
        workspace.session.closed.connect(self._dispose)
        workspace.document.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        scenario = self._workspace.document.committed
        self.command.setVisible(bool(scenario.inflow or scenario.option))

    def show(self) -> None:
        if self.dialog is None:
            self._workspace.open_dialog(NEEDED, "hetaro_gui.options.dialog", self._build, self.show)
        else:
            self.dialog.come_forward()

    def _build(self) -> None:
        if self.dialog is None:
            from hetaro_gui.options.dialog import OptionsDialog

            self.dialog = OptionsDialog(self._workspace)

    def _dispose(self) -> None:
        # The dialog has no parent, so that the main window can come in front of it. It still goes with that window.
        dialog, self.dialog = self.dialog, None
        if dialog is not None:
            dialog.close()
            dialog.deleteLater()
