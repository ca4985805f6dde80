"""Keeps the list of the run's shocks up to date, in the background."""

from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from hetaro_gui.state.background import Task
from hetaro_gui.state.playback import Playback
from solver.analysis.shocks import Shock, find_shocks


class Sighting(NamedTuple):
    shock: Shock
    moment: int  # its place in the shock's arrays
    position: float


class ShockWatch(QObject):
    changed = Signal()  # the list or the choice

    def __init__(self, playback: Playback) -> None:
        super().__init__()
        self._playback = playback
        self.found: list[Shock] = []
        self.searched_until = 0.0
        self.chosen: Shock | None = None
        self._task: Task | None = None
        self._present: tuple[float, list[Shock], list[Sighting]] = 0.0, self.found, []
        playback.restarted.connect(self.clear)
        playback.grown.connect(self.search)

    def clear(self) -> None:
        if self._task:
            self._task.cancel()
        self.found, self.searched_until, self.chosen, self._task = [], 0.0, None, None

    @property
    def searching(self) -> bool:
        return self._task is not None

    @property
    def marked(self) -> bool:
        return self._playback.preferences["shocks"] == "on"

    def number_of(self, shock: Shock) -> int:
        return self.found.index(shock) + 1

    def present(self) -> list[Sighting]:
        """The shocks at the time on show, the strongest first. Several plots ask on every frame."""
        time = self._playback.time
        if self._present[0] != time or self._present[1] is not self.found:
            alive = [(shock, index) for shock in self.found if (index := shock.at(time)) is not None]
            alive.sort(key=lambda pair: -pair[0].strength(pair[1]))
            self._present = time, self.found, [Sighting(*pair, pair[0].position_at(time)) for pair in alive]
        return self._present[2]

    def selected(self, name: str | None = None) -> Shock | None:
        """The one that the user chose, or else the strongest at the time on show, of any class or of one."""
        shocks = (each.shock for each in self.present() if name is None or name in each.shock.left)
        return self.chosen or next(shocks, None)

    def choose(self, shock: Shock | None) -> None:
        if shock is not self.chosen:
            self.chosen = shock
            self.changed.emit()

    def search(self) -> None:
        playback = self._playback
        frames = playback.run.history.frames
        due = frames.time[-1] > self.searched_until
        if playback.run.computing:  # only as playback nears the end of what is known, so that the searches cost little
            due = frames.time[-1] > 1.3 * self.searched_until and playback.time > 0.8 * self.searched_until
            due |= not playback.playing and playback.time > self.searched_until
        if due and self._task is None and (playback.playing or not playback.document.dragging):
            self.searched_until = float(frames.time[-1])
            self._task = playback.background.start(
                "", lambda task: find_shocks(frames, task.pause), self._take, heavy=True
            )

    def _take(self, task: Task) -> None:
        birth = self.chosen and self.chosen.birth
        self._task, self.found = None, task.result or []
        self.chosen = next((shock for shock in self.found if shock.birth == birth), None)
        self.search()
        self.changed.emit()
