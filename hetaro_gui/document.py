"""The scenario being edited. Every change goes through here, and can be undone."""

from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from solver import Scenario
from solver.results import Frames
from solver.simulation import first_frame

_UNDO_LIMIT = 500


class Origin(NamedTuple):
    """Where the scenario came from, and how it stands there."""

    path: Path | None
    saved: Scenario | None


class _Swap(QUndoCommand):
    def __init__(self, document: "Document", after: Scenario, text: str) -> None:
        super().__init__(text)
        self._document, self._before, self._after = document, document.committed, after

    def redo(self) -> None:
        self._document._settle(self._after)

    def undo(self) -> None:
        self._document._settle(self._before)


class Document(QObject):
    """`scenario` is what is shown; it runs ahead of `committed` while the user drags something."""

    changed = Signal()
    opened = Signal()
    origin_changed = Signal()

    def __init__(self, scenario: Scenario, path: Path | None = None) -> None:
        super().__init__()
        self.undo_stack = QUndoStack(self)
        self.undo_stack.setUndoLimit(_UNDO_LIMIT)
        self.scenario = self.committed = scenario
        self.start: Frames = first_frame(scenario)
        self.origin = Origin(path, scenario)

    @property
    def dragging(self) -> bool:
        return self.scenario is not self.committed

    @property
    def modified(self) -> bool:
        return self.committed != self.origin.saved

    def _hold(self, scenario: Scenario) -> None:
        if scenario is not self.scenario:
            self.start = first_frame(scenario)  # first, since it may refuse
            self.scenario = scenario

    def _settle(self, scenario: Scenario) -> None:
        self._hold(scenario)
        self.committed = scenario
        self.changed.emit()

    def edit(self, changes: dict[str, Any], text: str) -> None:
        """One undoable change of dotted keys. A ScenarioError leaves everything as it was."""
        self.replace(self.committed.updated(changes), text)

    def replace(self, scenario: Scenario, text: str) -> None:
        if scenario == self.committed:
            self.cancel_preview()
        else:
            self._hold(scenario)
            self.undo_stack.push(_Swap(self, scenario, text))

    def preview(self, changes: dict[str, Any]) -> None:
        """Show changes to the committed scenario without an undo entry, until `commit` or `cancel_preview`."""
        self._hold(self.committed.updated(changes))
        self.changed.emit()

    def commit(self, text: str) -> None:
        self.replace(self.scenario, text)

    def cancel_preview(self) -> None:
        if self.dragging:
            self._settle(self.committed)

    def open(self, scenario: Scenario, origin: Origin) -> None:
        self._hold(scenario)
        self.undo_stack.clear()
        self.origin = origin
        self._settle(scenario)
        self.opened.emit()

    def mark_saved(self, path: Path) -> None:
        self.origin = Origin(path, self.committed)
        self.origin_changed.emit()
