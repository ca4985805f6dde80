"""Reading a scenario file: at once if it is small, and otherwise in the background."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QApplication

from hetaro_gui.background import Task
from hetaro_gui.session import Session
from solver import HetaroError, Scenario
from solver.io import scenario_file

_RETRY_MS = 100


class Read(NamedTuple):
    outcome: Scenario | HetaroError
    remarks: list[str]

    def scenario(self) -> Scenario:
        if isinstance(self.outcome, HetaroError):
            raise self.outcome
        return self.outcome


def _read(source: str | Path, answers: dict[str, Any], pause: Callable[[], None]) -> Read:
    remarks: list[str] = []
    try:
        return Read(scenario_file.read(scenario_file.locate(source), answers, {}, remarks.append, pause), remarks)
    except HetaroError as error:
        return Read(error, remarks)


class Reading(QObject):
    """Whatever is opened later takes the place of a file that is still being read."""

    def __init__(self, parent: QObject, session: Session) -> None:
        super().__init__(parent)
        self._background, self._document = session.background, session.document
        self._task: Task | None = None
        self._document.opened.connect(self.stop)

    def start(self, source: str | Path, answers: dict[str, Any], then: Callable[[Read], None]) -> None:
        self.stop()
        if isinstance(source, Path) and scenario_file.is_slow(source):
            self._task = self._background.start(
                f"Opening {source.name[:40]}", lambda task: _read(source, answers, task.pause), partial(self._end, then)
            )
        else:
            then(_read(source, answers, lambda: None))

    def stop(self) -> None:
        task, self._task = self._task, None
        if task:
            task.cancel()

    def _end(self, then: Callable[[Read], None], task: Task) -> None:
        if task.cancelled:
            return
        if QApplication.activeModalWidget() or QApplication.activePopupWidget() or self._document.dragging:
            # The user is in the middle of something that belongs to the scenario that is open.
            QTimer.singleShot(_RETRY_MS, self, partial(self._end, then, task))
        else:
            self._task = None
            then(Read(HetaroError(task.error), []) if task.error else task.result)
