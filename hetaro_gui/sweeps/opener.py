"""Opening one run of a sweep in the main window."""

from collections.abc import Callable

from PySide6.QtCore import QObject

from hetaro_gui.files.workspace import Workspace, bring_forward
from hetaro_gui.messages.banner import Message
from hetaro_gui.state.document import Origin
from solver import Scenario, Sweep
from solver.studies import wording


class Opener(QObject):
    def __init__(self, workspace: Workspace, back: Callable[[], None]) -> None:
        super().__init__()
        self._workspace, self._back = workspace, back
        self._source: Scenario | None = None
        self._opened: Scenario | None = None
        self._same_document = True
        workspace.document.opened.connect(self._on_other_document)
        workspace.document.changed.connect(self._withdraw)

    def begin(self, source: Scenario) -> None:
        """A new sweep is made of `source`, which the window held a moment ago."""
        self._source, self._opened, self._same_document = source, None, source is self._workspace.document.committed

    @property
    def current(self) -> bool:
        """Whether the window holds the swept scenario, or the run that was opened from it."""
        return self._workspace.document.committed in (self._source, self._opened)

    def _on_other_document(self) -> None:
        self._same_document, self._opened = False, None

    def _withdraw(self) -> None:
        self._workspace.banner.withdraw("sweep")

    def open(self, sweep: Sweep, index: int) -> None:
        """A row that is no valid scenario raises a ScenarioError."""
        workspace, scenario = self._workspace, sweep.scenario_at(index)
        text = f"This is the run at {wording.describe(sweep, index, workspace.preferences['units'])}."
        if self._same_document:
            text += " Undo brings back what was here." * (scenario != workspace.document.committed)
            workspace.document.replace(scenario, "open a run of the sweep")
        elif workspace.files.may_discard():  # as an edit, Save would write it over an unrelated file
            workspace.document.open(scenario, Origin(None, scenario))
        else:
            return
        self._opened, self._same_document = scenario, True
        workspace.banner.post("sweep", Message(text, button="Back to the charts", remedy=self._back))
        workspace.session.play()
        bring_forward(workspace.window)
