"""Running the options in the background. A run is done once, however the options are renamed or ordered."""

from PySide6.QtCore import QObject, Signal

from hetaro_gui.state.background import Background, Task
from solver.reports.comparison import Known, run_options
from solver.reports.contents import Contents
from solver.scenario.scenario import Option
from solver.studies.evaluator import Evaluator

_SPARE_RUNS = 8  # beyond those on show, so that undo need not run again


class Job(QObject):
    """`contents` belongs to `options`, and is None until their runs have ended."""

    ended = Signal()

    def __init__(self, background: Background) -> None:
        super().__init__()
        self._background = background
        self.options: list[Option] = []
        self.contents: Contents | None = None
        self.task: Task | None = None
        self.error = ""
        self._known: Known = {}

    def start(self, options: list[Option]) -> None:
        self.cancel()
        known = self._known = dict(self._known)  # a cancelled task may still add to the old one

        def work(task: Task) -> Contents:
            with Evaluator() as evaluator:
                contents = Contents(run_options(options, evaluator, task.report, known))
            for part in ("summary", "differences", "places", "finding", "warnings"):
                getattr(contents, part)  # here, and not in the window's thread
                task.pause()
            return contents

        self.options, self.contents, self.error = options, None, ""
        self.task = self._background.start("", work, self._on_done, heavy=True)

    def cancel(self) -> None:
        if self.task is not None:
            self.task.cancel()
            self.task = None

    def _on_done(self, task: Task) -> None:
        self.task, self.contents, self.error = None, task.result, task.error
        if self.contents is not None:
            used = {id(record) for option in self.contents.options for record in option.records.values()}
            for run in [run for run, record in self._known.items() if id(record) not in used][:-_SPARE_RUNS]:
                del self._known[run]
        self.ended.emit()
