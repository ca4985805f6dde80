"""Opening one run of a sweep in the main window."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from hetaro_gui.banner import Message
from hetaro_gui.document import Origin
from solver import Scenario, Sweep
from solver.analysis.sweeps import wording

if TYPE_CHECKING:
    from hetaro_gui.window import MainWindow


class Opener(QObject):
    def __init__(self, window: "MainWindow", back: Callable[[], None]) -> None:
        super().__init__()
        self._window, self._back = window, back
        self._source: Scenario | None = None
        self._opened: Scenario | None = None
        self._same_document = True
        window.document.opened.connect(self._on_other_document)
        window.document.changed.connect(self._withdraw)

    def begin(self) -> None:
        """A new sweep is made of what the window now holds."""
        self._source, self._opened, self._same_document = self._window.document.committed, None, True

    @property
    def current(self) -> bool:
        """Whether the window holds the swept scenario, or the run that was opened from it."""
        return self._window.document.committed in (self._source, self._opened)

    def _on_other_document(self) -> None:
        self._same_document, self._opened = False, None

    def _withdraw(self) -> None:
        self._window.banner.withdraw("sweep")

    def open(self, sweep: Sweep, index: int) -> None:
        """A row that is no valid scenario raises a ScenarioError."""
        window, scenario = self._window, sweep.scenario_at(index)
        text = f"This is the run at {wording.describe(sweep, index, window.preferences['units'])}."
        if self._same_document:
            window.document.replace(scenario, "open a run of the sweep")
            text += " Undo brings back what was here."
        elif window.files.may_discard():  # as an edit, Save would write it over an unrelated file
            window.document.open(scenario, Origin(None, scenario))
        else:
            return
        self._opened, self._same_document = scenario, True
        window.banner.post("sweep", Message(text, button="Back to the charts", remedy=self._back))
        window.session.play()
        window.raise_()
        window.activateWindow()
