"""The frames of the opposite direction. The run itself keeps only its figures, so these are computed when wanted."""

from PySide6.QtCore import QObject, Signal

from hetaro_gui.state.background import Task
from hetaro_gui.state.playback import Playback
from hetaro_gui.state.run import Run
from solver import Scenario
from solver.simulation import first_frame


class Opposite(QObject):
    changed = Signal()

    def __init__(self, playback: Playback) -> None:
        super().__init__()
        self._playback = playback
        self._asked_for: Scenario | None = None
        self._working: Run | None = None
        self._done: Run | None = None
        playback.restarted.connect(self._stop)
        playback.document.opening.connect(self._forget)

    def _stop(self) -> None:
        if self._working:
            self._working.cancel()
        self._working = self._asked_for = None

    def _forget(self) -> None:
        self._done = None

    @property
    def note(self) -> str:
        """Says why `run` gives none, or one from before the latest edit."""
        if self._asked_for and not self._working:
            return f"The run stopped: {self._done.error}" if self._done and self._done.error else ""
        if not (self._working or self._playback.preferences["forecast"] == "on"):
            return "Press Space to run"
        return "Follows when you let go" if self._playback.document.dragging else "Computing…"

    def run(self) -> Run | None:
        """The latest that is finished. Its positions count from the far end. Asking for it starts the next."""
        playback, scenario = self._playback, self._playback.scenario
        if scenario.opposite and playback.run.task and not (self._asked_for or playback.document.dragging):
            self._asked_for, wanted = scenario, scenario.opposite_direction()
            if not (self._done and self._done.scenario == wanted):
                self._working = Run(first_frame(wanted))
                self._working.start(playback.background, self._finish)
        return (
            self._done if scenario.opposite and self._done and self._done.scenario.classes == scenario.classes else None
        )

    def _finish(self, task: Task) -> None:
        self._done, self._working = self._working, None
        self.changed.emit()
