"""The measures of a run, one observer to a file. docs/models.md defines each."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from solver.inputs.profiles import Array
from solver.kernels.primitives import kernel
from solver.problem import Problem
from solver.stepping.approaches import periods
from solver.stepping.observers.approaches import APPROACHES
from solver.stepping.observers.balance import BALANCE
from solver.stepping.observers.detectors import DETECTORS
from solver.stepping.observers.observer import Observer, no_sample
from solver.stepping.observers.queues import QUEUES
from solver.stepping.observers.saturation import SATURATION
from solver.stepping.observers.side_roads import SIDE_ROADS
from solver.stepping.observers.travel import TRAVEL
from solver.stepping.state import Notice, RunState

# A new measure is a line here.
OBSERVERS = (
    BALANCE,
    TRAVEL,
    QUEUES,
    SATURATION,
    APPROACHES,
    SIDE_ROADS,
    DETECTORS,
)
FIGURES = {key: figure for observer in OBSERVERS for key, figure in observer.figures.items()}

Totals = tuple[Array, ...]  # by observer


def _in_turn(observers: Sequence[Observer], first: int = 0) -> Callable[[RunState, Totals, Any, float], None]:
    """One kernel that samples for every observer. Compiled code cannot loop over a table of functions."""
    sample, last = observers[first].sample, first == len(observers) - 1
    sample_rest: Any = no_sample if last else _in_turn(observers, first + 1)

    @kernel
    def sample_all(run: RunState, totals: Totals, closed: Any, elapsed: float) -> None:
        sample(run, totals[first], closed, elapsed)
        sample_rest(run, totals, closed, elapsed)

    return sample_all


sample_measures = _in_turn(OBSERVERS)


def new_totals(problem: Problem, run: RunState) -> Totals:
    """Every observer's totals at the start."""
    shape, count = (len(run.placed), max(len(run.gate_faces), len(run.approaches), 1)), periods(problem)[1]
    return tuple(np.zeros((each.rows * (count if each.by_period else 1), *shape)) for each in OBSERVERS)


def report_measures(problem: Problem, run: RunState, totals: Totals) -> dict[str, Any]:
    """The observers' entries of the summary. The present slot must have been observed."""
    measures: dict[str, Any] = {name: {} for name in problem.classes}
    for observer, own in zip(OBSERVERS, totals, strict=True):
        for key, entry in observer.report(problem, run, own).items():
            if isinstance(entry, list) and key in measures:  # such as the signals, to which several observers add
                entry = [before | more for before, more in zip(measures[key], entry, strict=True)]
            measures[key] = measures[key] | entry if key in problem.classes else entry
    return measures


def measure_notices(problem: Problem, run: RunState, totals: Totals) -> list[Notice]:
    """The observers' warnings so far."""
    return [notice for each, own in zip(OBSERVERS, totals, strict=True) for notice in each.notices(problem, run, own)]
