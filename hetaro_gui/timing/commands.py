"""The Study menu's command that optimises the signals. Its window is built on first use."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from hetaro_gui.files.workspace import Workspace
from hetaro_gui.widgets.basic import action

if TYPE_CHECKING:
    from hetaro_gui.timing.dialog import TimingDialog


class Timing(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.window)
        self._workspace = workspace
        self.dialog: TimingDialog | None = None
        tip = "Chooses cycle, splits and offsets for the least total delay."
        self.command = action(self, "Optimise the &signals…", self._show, tip=tip)
        workspace.session.closed.connect(self._dispose)
        workspace.document.changed.connect(self._offer)
        self._offer()

    def _offer(self) -> None:
        scenario = self._workspace.document.committed
        self.command.setVisible(scenario.inflow is not None and bool(scenario.signal))

    def _show(self) -> None:
        if self.dialog is None:
            from hetaro_gui.timing.dialog import TimingDialog

            self.dialog = TimingDialog(self._workspace)
        self.dialog.come_forward()

    def _dispose(self) -> None:
        if self.dialog is not None:
            self.dialog.dispose()
            self.dialog = None
