"""Writing files in the background: never over an input, and in the order asked."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from hetaro_gui.state.background import Background, Task
from solver.io.files import check_outputs, write_whole

_WAIT_MS = 20


def _folded(paths: set[str]) -> set[str]:
    return {path.casefold() for path in paths}  # some file systems ignore case


def write_bytes(path: Path, contents: bytes, task: Task) -> None:
    """The work of an export whose contents are ready."""
    with write_whole(path) as file:
        file.write(contents)


class Writing:
    """Every export of a window starts here."""

    def __init__(self, background: Background, inputs: Callable[[], list[Path]]) -> None:
        self._background, self._inputs = background, inputs
        self._targets: dict[Task, set[str]] = {}

    def start(self, title: str, paths: list[Path], work: Callable[[Task], Any], done: Callable[[Task], None]) -> Task:
        """Run `work`, which writes `paths`, once older work on them has ended. Work that it replaces is cancelled."""
        targets, inputs = {os.path.realpath(path) for path in paths}, self._inputs()
        self._targets = {task: theirs for task, theirs in self._targets.items() if not task.isFinished()}
        older = [task for task, theirs in self._targets.items() if _folded(theirs) & _folded(targets)]
        for task in older:
            if self._targets[task] <= targets:
                task.cancel()

        def in_turn(task: Task) -> Any:
            check_outputs(paths, inputs)
            while not all(each.wait(_WAIT_MS) for each in older):
                task.pause()
            return work(task)

        self._targets[task := self._background.start(title, in_turn, done)] = targets
        return task
