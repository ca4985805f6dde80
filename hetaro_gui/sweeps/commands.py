"""The Study menu's sweeps. Their windows are built on first use."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject

import solver
from hetaro_gui.widgets import action

if TYPE_CHECKING:
    from hetaro_gui.sweeps.dialog import SweepDialog
    from hetaro_gui.window import MainWindow

_STREET = "signalised-street"


class Sweeps(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window = window
        self.dialogs: dict[str, SweepDialog] = {}
        tip = "Capacity, delay and the car-equivalent of a motorcycle, from cars alone to motorcycles alone."
        self.commands = [
            action(self, "&Motorcycle share: this scenario", self.study, "Ctrl+Shift+M", tip=tip),
            action(self, "Motorcycle share: a signal on a &7 m street", self.study_street, tip=tip),
            action(self, "&Sweep one or two keys…", self.sweep, "Ctrl+Shift+W"),
        ]

    def _show(self, kind: str) -> "SweepDialog":
        if kind not in self.dialogs:
            from hetaro_gui.sweeps.dialog import SweepDialog

            self.dialogs[kind] = SweepDialog(self._window, study=kind == "study")
            self._window.destroyed.connect(self.dialogs[kind].deleteLater)
            self._window.installEventFilter(self)
        self.dialogs[kind].come_forward()
        return self.dialogs[kind]

    def sweep(self) -> None:
        self._show("sweep")

    def study(self) -> None:
        self._show("study").catch_up()

    def study_street(self) -> None:
        self._window.files.open(_STREET)
        if self._window.document.committed == solver.load(_STREET):  # or the user kept their unsaved work
            self.study()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # The dialogs have no parent, so that an opened run can come in front of them. They still go with the window.
        if event.type() == QEvent.Type.Hide and not event.spontaneous():
            while self.dialogs:
                self.dialogs.popitem()[1].dispose()
        return False
