"""Reading a scenario file: at once if it is small, and otherwise in the background."""

import hashlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QApplication

from hetaro_gui.state.background import Task
from hetaro_gui.state.session import Session
from solver import HetaroError, Scenario, limits
from solver.io import scenario_file
from solver.io.files import read_bytes

_RETRY_MS = 100


class Read(NamedTuple):
    outcome: Scenario | HetaroError
    remarks: list[str]
    tables: Sequence[Path] = ()  # those that the file links to
    fingerprint: bytes | None = None
    balance: str = ""  # of the counts that it links to

    def scenario(self) -> Scenario:
        if isinstance(self.outcome, HetaroError):
            raise self.outcome
        return self.outcome


def fingerprint(path: Path | None) -> bytes | None:
    """What tells whether a file has changed. It is None if there is no such file, or if it is too large to open."""
    with suppress(OSError, ValueError):
        if path and path.is_file():
            return hashlib.sha256(read_bytes(path, limits.FILE_BYTES)).digest()
    return None


def _read(source: str | Path, answers: dict[str, Any], pause: Callable[[], None]) -> Read:
    remarks: list[str] = []
    used: list[Path] = []
    balance: list[str] = []
    try:
        path = scenario_file.locate(source)
        before = fingerprint(path)  # first, so that a change during the reading counts as one
        scenario = scenario_file.read(
            path, answers, {}, remarks.append, pause, used, lambda counts, read: balance.append(counts.summary(read))
        )
        return Read(scenario, remarks, used[1:], before, "".join(balance))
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
