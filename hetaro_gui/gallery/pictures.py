"""Small space–time maps of the presets, computed in the background."""

from itertools import islice

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QObject, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QPainter

from hetaro_gui.state.background import Background, Task
from hetaro_gui.state.history import frame_at
from hetaro_gui.state.run import Run
from hetaro_gui.widgets import theme
from solver import Scenario
from solver.elements.element import Gate
from solver.engines.choice import expected_seconds
from solver.results import Frames
from solver.simulation import first_frame
from solver.style import COLOUR_MAPS

_WIDTH, _HEIGHT = 480, 160  # pixels, enough for a screen at 200 %
_MOST_CELLS, _FEW_CELLS = 160, 60
_LONGEST = 720.0  # s
_MOST_RED_BARS = 20


def _coarse(scenario: Scenario) -> Scenario:
    if scenario.run.duration > _LONGEST:  # a peak hour shows its first cycles
        changes = {"run.duration": _LONGEST / 2, "run.warm_up": 0, "run.cells": min(scenario.run.cells, _FEW_CELLS)}
        return scenario.updated(changes | {"run.time_step": "auto", "opposite": None})
    if scenario.run.cells <= _MOST_CELLS:
        return scenario
    return scenario.updated({"run.cells": _MOST_CELLS, "run.time_step": "auto"})


def _picture(frames: Frames) -> QImage:
    """The occupancy, with position across and time upwards, and a bar for each red phase."""
    scenario, duration = frames.scenario, frames.scenario.run.duration
    rows = np.array([frame_at(frames, time).occupancy[0] for time in np.linspace(duration, 0, _HEIGHT)])
    top = np.quantile(rows, 0.998) or 1.0  # a thin peak must not darken the rest
    colours = pg.colormap.get(COLOUR_MAPS["occupancy"]).map(rows / top)
    image = QImage(colours.tobytes(), rows.shape[1], _HEIGHT, QImage.Format.Format_RGBA8888).scaled(
        _WIDTH, _HEIGHT, mode=Qt.TransformationMode.SmoothTransformation
    )
    image = image.convertToFormat(QImage.Format.Format_RGB32)  # a copy, which owns its pixels
    with QPainter(image) as painter:
        painter.setPen(QColor("white"))
        painter.setBrush(QColor(theme.LIGHT.red))
        for signal in scenario.elements(Gate):
            x = _WIDTH * signal.position / scenario.road.length
            for phase in islice(signal.closures_within(0.0, duration), _MOST_RED_BARS):
                start, end = (_HEIGHT * (1 - time / duration) for time in phase)
                painter.drawRect(QRectF(x, end, 6, start - end))
    return image


class Pictures(QObject):
    """One run at a time, the quickest first. A run that is stopped begins again at the next `start`."""

    ready = Signal(str, QImage)
    failed = Signal(str, str)

    def __init__(self, parent: QObject, background: Background, scenarios: dict[str, Scenario]) -> None:
        super().__init__(parent)
        self._background = background
        self._task: Task | None = None
        coarse = [(name, _coarse(scenario)) for name, scenario in scenarios.items()]
        self._waiting = sorted(coarse, key=lambda pair: expected_seconds(pair[1], "numpy"))

    def start(self) -> None:
        if self._waiting and self._task is None:
            scenario = self._waiting[0][1]
            self._task = self._background.start(
                "", lambda task: Run(first_frame(scenario)).whole_history(task).frames, self._finish
            )

    def stop(self) -> None:
        task, self._task = self._task, None
        if task:
            task.cancel()

    def _finish(self, task: Task) -> None:
        (name, _), self._task = self._waiting.pop(0), None
        if task.error:
            self.failed.emit(name, task.error)
        else:
            self.ready.emit(name, _picture(task.result))
        self.start()
