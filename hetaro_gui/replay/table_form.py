"""A table of detectors as it was read, with what it leaves open."""

from PySide6.QtWidgets import QPushButton, QWidget

from hetaro_gui.imports.answers import Answers
from hetaro_gui.imports.attempt import Attempt
from hetaro_gui.imports.mapping import reassigned
from hetaro_gui.imports.preview_grid import PreviewGrid
from hetaro_gui.replay.study import Study
from hetaro_gui.widgets.basic import column, row


class TableForm(QWidget):
    def __init__(self, study: Study) -> None:
        super().__init__()
        self._study = study
        self._shown: Attempt | None = None
        self.grid, self.questions = PreviewGrid(), Answers()
        self.grid.assigned.connect(self._assign)
        self.questions.answered.connect(lambda option, answer: study.answer(study.choices | {option: answer}))
        self.questions.classed.connect(self._give_class)
        self.as_tracks = QPushButton("Read it as trajectories")
        self.as_tracks.setToolTip("For a file whose rows follow single vehicles.")
        self.as_tracks.clicked.connect(study.read_as_trajectories)
        self.setLayout(column(row(self.grid, self.questions, spacing=10), row(self.as_tracks, None)))

    def _assign(self, index: int, old: str, new: str) -> None:
        if self._shown:
            self._study.answer(reassigned(self._shown.reader, self._study.choices, index, old, new))

    def _give_class(self, name: str, vehicle: str) -> None:
        choices = self._study.choices
        self._study.answer(choices | {"classes": {**choices.get("classes", {}), name: vehicle}})

    def show_source(self, source: Attempt) -> None:
        self.as_tracks.setVisible(bool(source.error and self._study.path))
        if source is not self._shown:
            self._shown = source
            self.grid.show_reading(source.reader)
            self.questions.show_reading(source.reader)
