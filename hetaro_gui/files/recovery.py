"""Unsaved work is kept on disk as it changes, and offered again after a crash."""

import uuid
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

import solver
from hetaro_gui.dialogs import ask
from hetaro_gui.files.commands import Files
from hetaro_gui.files.reading import Read
from hetaro_gui.messages.banner import Banner, Message
from hetaro_gui.state.document import Document, Origin

_DELAY_MS = 500


def _lock_for(draft: Path) -> QLockFile:
    lock = QLockFile(str(draft.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # a lock is stale when its process has gone, never by age
    return lock


def _is_abandoned(draft: Path) -> bool:
    lock = _lock_for(draft)
    if lock.tryLock(0):
        lock.unlock()
        return True
    with suppress(OSError):
        # A power cut can leave a lock blank, and Qt never finds one stale that names no process.
        return not Path(lock.fileName()).read_bytes().strip(b"\0") and lock.removeStaleLockFile()
    return False


class Recovery(QObject):
    def __init__(self, folder: Path, document: Document, files: Files, banner: Banner) -> None:
        super().__init__(files)
        self._folder, self._document, self._files, self._banner = folder, document, files, banner
        self._draft = folder / f"{uuid.uuid4().hex}.toml"
        self._lock = _lock_for(self._draft)
        self._kept: solver.Scenario | None = None
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self._keep_if_new)
        document.changed.connect(self._timer.start)
        document.origin_changed.connect(self._keep)
        self._offer()

    def _keep_if_new(self) -> None:
        if not self._document.dragging or self._document.committed is not self._kept:
            self._keep()

    def _keep(self) -> bool:
        try:
            if self._document.modified:
                self._folder.mkdir(parents=True, exist_ok=True)
                self._lock.tryLock(0)
                solver.save(self._document.committed, self._draft)
                self._kept = self._document.committed
            else:
                self._draft.unlink(missing_ok=True)
        except (OSError, solver.HetaroError):
            return False  # a safety net only: the user's own Save reports its failures
        return True

    def _offer(self) -> None:
        with suppress(OSError):
            for draft in sorted(self._folder.glob("*.toml"), key=lambda path: path.stat().st_mtime):
                if _is_abandoned(draft):
                    text = "Hetaro closed with unsaved work last time. It is kept until you restore or discard it."
                    restore, discard = partial(self._restore, draft), partial(self._ask_to_discard, draft)
                    self._banner.post(draft.name, Message(text, "warning", "Restore it", restore, discard))

    def _restore(self, draft: Path) -> None:
        self._files.reading.start(draft, {}, partial(self._take, draft))

    def _take(self, draft: Path, read: Read) -> None:
        try:
            scenario = read.scenario()
            if self._files.may_discard():
                self._document.open(scenario, Origin(None, None))
                if self._keep():
                    self._discard(draft)
        except solver.HetaroError as error:
            self._banner.post("file", Message(f"The unsaved work in {draft} cannot be read. {error}", "error"))

    def _ask_to_discard(self, draft: Path) -> None:
        if ask.confirm(self._banner, "Delete the unsaved work from last time? This cannot be undone."):
            self._banner.withdraw(draft.name)
            self._discard(draft)

    def _discard(self, draft: Path) -> None:
        with suppress(OSError):
            draft.unlink()

    def close(self) -> None:
        self._timer.stop()
        self._discard(self._draft)
        self._lock.unlock()
