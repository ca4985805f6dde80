"""The Study menu's sweeps. Their windows are built on first use."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

import solver
from hetaro_gui.files.workspace import Workspace
from hetaro_gui.widgets.basic import action
from solver.io.scenario_file import STREET

if TYPE_CHECKING:
    from hetaro_gui.sweeps.dialog import SweepDialog

NEEDED = ["solver.studies.study", "solver.io.sweep_out"]  # importing them in the window's thread would hold up playback


class Sweeps(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.window)
        self._workspace = workspace
        self.dialogs: dict[str, SweepDialog] = {}
        tip = "Capacity, delay and the car-equivalent of a motorcycle, from cars alone to motorcycles alone."
        self.commands = [
            action(self, "&Motorcycle share: this scenario", self.study, "Ctrl+Shift+M", tip=tip),
            action(self, "Motorcycle share: a signal on a &7 m street", self.study_street, tip=tip),
            action(self, "&Vary one or two parameters…", self.sweep, "Ctrl+Shift+W"),
        ]
        workspace.session.closed.connect(self._dispose)

    def _built(self, kind: str) -> "SweepDialog":
        if kind not in self.dialogs:
            from hetaro_gui.sweeps.dialog import SweepDialog

            self.dialogs[kind] = SweepDialog(self._workspace, study=kind == "study")
        return self.dialogs[kind]

    def _show(self, kind: str) -> None:
        """The study also runs, unless its results are up to date."""

        def show() -> None:
            self._built(kind).come_forward()
            if kind == "study":
                self._built(kind).catch_up()

        if kind in self.dialogs:
            show()
        else:
            self._workspace.open_dialog(NEEDED, "hetaro_gui.sweeps.dialog", partial(self._built, kind), show)

    def losses(self) -> list[str]:
        """What quitting would lose, as sentences."""
        kinds = [kind for kind, dialog in self.dialogs.items() if dialog.unexported]
        return [f"The results of the {kind} are not exported." for kind in kinds]

    def sweep(self) -> None:
        self._show("sweep")

    def study(self) -> None:
        self._show("study")

    def study_street(self) -> None:
        self._workspace.files.open(STREET)
        if self._workspace.document.committed == solver.load(STREET):  # or the user kept their unsaved work
            self.study()

    def _dispose(self) -> None:
        # The dialogs have no parent, so that an opened run can come in front of them. They still go with the window.
        while self.dialogs:
            self.dialogs.popitem()[1].dispose()
