"""Keeps the list of the run's shocks up to date, in the background."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from hetaro_gui.background import Task
from solver.analysis.shocks import Shock, find_shocks

if TYPE_CHECKING:
    from hetaro_gui.session import Session


class ShockWatch(QObject):
    changed = Signal()  # the list or the choice

    def __init__(self, session: "Session") -> None:
        super().__init__()
        self._session = session
        self.found: list[Shock] = []
        self.searched_until = 0.0
        self.chosen: Shock | None = None
        self._task: Task | None = None

    def clear(self) -> None:
        if self._task:
            self._task.cancel()
        self.found, self.searched_until, self.chosen, self._task = [], 0.0, None, None

    @property
    def searching(self) -> bool:
        return self._task is not None

    @property
    def marked(self) -> list[Shock]:
        return self.found if self._session.preferences["shocks"] == "on" else []

    def number_of(self, shock: Shock) -> int:
        return self.found.index(shock) + 1

    def selected(self, name: str | None = None) -> Shock | None:
        """The one that the user chose, or else the strongest at the time on show, of any class or of one."""
        if self.chosen:
            return self.chosen
        time, shocks = self._session.time, [each for each in self.found if name is None or name in each.left]
        alive = [(shock, index) for shock in shocks if (index := shock.at(time)) is not None]
        return max(alive, key=lambda pair: pair[0].strength(pair[1]))[0] if alive else None

    def choose(self, shock: Shock | None) -> None:
        if shock is not self.chosen:
            self.chosen = shock
            self.changed.emit()

    def search(self) -> None:
        run = self._session.run
        frames = run.history.frames
        # While a run is computed, each search waits for half as much again, so that together they cost little.
        due = frames.time[-1] > (1.5 if run.computing else 1) * self.searched_until
        if due and self._task is None:
            self.searched_until = float(frames.time[-1])
            self._task = self._session.background.start("", lambda task: find_shocks(frames, task.pause), self._take)

    def _take(self, task: Task) -> None:
        birth = self.chosen and self.chosen.birth
        self._task, self.found = None, task.result or []
        self.chosen = next((shock for shock in self.found if shock.birth == birth), None)
        self.search()
        self.changed.emit()
