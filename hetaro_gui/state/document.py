"""The scenario being edited. Every change goes through here, and can be undone."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from solver import Scenario, ScenarioError
from solver.results import Frames
from solver.simulation import first_frame

_UNDO_LIMIT = 500
_MOST_CELLS_IN_DRAG, _STAND_IN_CELLS = 20_000, 10_000


def same_road(one: Scenario, other: Scenario) -> bool:
    """Whether the two differ in nothing but the initial state."""
    return all(value == getattr(other, key) for key, value in one if key not in ("initial", "format"))


def _stand_in(scenario: Scenario) -> Scenario:
    if scenario.run.cells <= _MOST_CELLS_IN_DRAG:
        return scenario
    return scenario.model_copy(update={"run": scenario.run.model_copy(update={"cells": _STAND_IN_CELLS})})


class Origin(NamedTuple):
    """Where the scenario came from, and how it stands there."""

    path: Path | None
    saved: Scenario | None


class _Swap(QUndoCommand):
    def __init__(self, document: "Document", after: Scenario, text: str) -> None:
        super().__init__(text)
        before, aside = document.committed, document.set_aside
        self._document, self._before = document, (before, aside)
        self._after = after, aside if after.model == before.model else before

    def redo(self) -> None:
        after, self._document.set_aside = self._after
        self._document._settle(after)

    def undo(self) -> None:
        before, self._document.set_aside = self._before
        self._document._settle(before)


class Document(QObject):
    """`scenario` is what is shown; it runs ahead of `committed` while the user drags something.

    Meanwhile `start` may stand on fewer cells, where the grid is far finer than any screen.
    """

    changing = Signal()  # a change is about to be tried
    previewing = Signal(object)  # the scenario of the next `start`, before that is computed
    changed = Signal()
    opening = Signal(object)  # the scenario that is about to take this one's place
    opened = Signal()
    origin_changed = Signal()

    def __init__(self, scenario: Scenario, path: Path | None = None) -> None:
        super().__init__()
        self.undo_stack = QUndoStack(self)
        self.undo_stack.setUndoLimit(_UNDO_LIMIT)
        self.scenario = self.committed = scenario
        self.start: Frames = first_frame(scenario)
        self.origin = Origin(path, scenario)
        self.drawing = False  # the latest change is a preview that differs only in the initial state
        self.set_aside: Scenario | None = None  # the scenario as it last stood under the other model

    @property
    def dragging(self) -> bool:
        return self.scenario is not self.committed

    @property
    def modified(self) -> bool:
        return self.committed != self.origin.saved

    def _hold(self, scenario: Scenario) -> None:
        if scenario is not self.start.scenario:
            self.start = first_frame(scenario)  # first, since it may refuse
            self.scenario = scenario

    def _settle(self, scenario: Scenario) -> None:
        self._hold(scenario)
        self.committed, self.drawing = scenario, False
        self.changed.emit()

    def edit(self, changes: dict[str, Any], text: str) -> None:
        """One undoable change of dotted keys. A ScenarioError leaves everything as it was."""
        self.changing.emit()
        self.replace(self.committed.updated(changes), text)

    def replace(self, scenario: Scenario, text: str, options: Iterable[tuple[str, Scenario]] | None = None) -> None:
        """One undoable change of the whole scenario. The kept options stay, unless `options` are given."""
        scenario = scenario.with_options(self.committed.option if options is None else options)
        if scenario == self.committed:
            self.cancel_preview()
        else:
            self._hold(scenario)
            self.undo_stack.push(_Swap(self, scenario, text))

    def preview(self, changes: dict[str, Any]) -> None:
        """Show changes to the committed scenario without an undo entry, until `commit` or `cancel_preview`."""
        self.changing.emit()
        self.show(self.committed.updated(changes))

    def show(self, scenario: Scenario) -> None:
        """The same for a whole scenario."""
        self.start, before = self._preview_start(scenario), self.scenario  # first, since it may refuse
        self.scenario = scenario
        self.drawing = scenario.initial != before.initial and same_road(scenario, before)
        self.changed.emit()

    def _preview_start(self, scenario: Scenario) -> Frames:
        self.previewing.emit(stand_in := _stand_in(scenario))
        try:
            return first_frame(stand_in)
        except ScenarioError:
            if self.dragging:  # the preview before stays
                self.previewing.emit(self.start.scenario)
            raise

    def commit(self, text: str) -> None:
        self.replace(self.scenario, text)

    def cancel_preview(self) -> None:
        if self.dragging:
            self._settle(self.committed)

    def open(self, scenario: Scenario, origin: Origin) -> None:
        start = first_frame(scenario)  # first, since it may refuse
        self.opening.emit(scenario)
        self.scenario, self.start = scenario, start
        self.undo_stack.clear()
        self.origin, self.set_aside = origin, None
        self._settle(scenario)
        self.opened.emit()

    def mark_saved(self, path: Path) -> None:
        self.origin = Origin(path, self.committed)
        self.origin_changed.emit()
