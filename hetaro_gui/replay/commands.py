"""The Study menu's replay. Its window is built on first use."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from hetaro_gui.files.workspace import Workspace
from hetaro_gui.imports.attempt import Attempt
from hetaro_gui.imports.commands import Imports
from hetaro_gui.widgets.basic import action

if TYPE_CHECKING:
    from hetaro_gui.replay.dialog import ReplayDialog


class Replays(QObject):
    def __init__(self, workspace: Workspace, imports: Imports) -> None:
        super().__init__(workspace.window)
        self._workspace = workspace
        self.dialog: ReplayDialog | None = None
        tip = "Calibrate on detectors or trajectories, and see how wrong the model is."
        self.command = action(self, "&Replay a measured day…", self.show, tip=tip)
        imports.day_found.connect(self.open)
        workspace.session.closed.connect(self._dispose)

    def _built(self) -> "ReplayDialog":
        if self.dialog is None:
            from hetaro_gui.replay.dialog import ReplayDialog

            self.dialog = ReplayDialog(self._workspace)
        return self.dialog

    def show(self) -> None:
        """Go back to the day that is open, or else ask for one."""
        dialog = self._built()
        dialog.come_forward() if dialog.study.name else dialog.choose_file()

    def open(self, source: Path | Attempt) -> None:
        self._built().open_day(source)

    def losses(self) -> list[str]:
        """What quitting would lose, as sentences."""
        unsaved = self.dialog is not None and self.dialog.outputs.calibration_unsaved
        return ["The calibration of the measured day is not exported."] * unsaved

    def _dispose(self) -> None:
        # The dialog has no parent, so that the main window can come in front of it. It still goes with the window.
        if self.dialog is not None:
            self.dialog.dispose()
            self.dialog = None
