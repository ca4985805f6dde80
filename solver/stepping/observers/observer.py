"""What an observer is: a measure that samples a run while it goes, and reports into its summary."""

from collections.abc import Callable
from typing import Any, NamedTuple

from solver.inputs.profiles import Array
from solver.kernels.primitives import kernel
from solver.problem import Problem
from solver.stepping.ends import JOINED, LEFT
from solver.stepping.state import Notice, RunState


class Figure(NamedTuple):
    """A figure that is reported for each class."""

    label: str
    unit: str  # a plain unit, or speed or flow, which follow the chosen system
    meaning: str = ""  # with one, the window's results show the figure
    adds_up: bool = True  # whether all vehicles together have such a figure too


@kernel
def no_sample(run: RunState, totals: Array, closed: Any, elapsed: float) -> None:
    """For an observer that needs only what every run keeps."""


class Observer(NamedTuple):
    """Its totals are an array [row, class, place] that starts at 0, with a place for each gate or approach."""

    figures: dict[str, Figure]
    report: Callable[[Problem, RunState, Array], dict[str, Any]]  # entries of the summary; a class's are under its name
    sample: Callable[[RunState, Array, Any, float], None] = no_sample  # gets which gates were closed, and for how long
    rows: int = 0
    by_period: bool = False  # whether it has so many rows for each period
    notices: Callable[[Problem, RunState, Array], list[Notice]] = lambda problem, run, totals: []


@kernel
def vehicles_on_road(run: RunState, slot: int, k: int) -> float:
    """Of the class k, from what was placed and what has passed the ends and side roads."""
    vehicles = run.placed[k] + (run.passed[slot, k, 0] - run.passed[slot, k, len(run.occupancy)])
    for side in range(len(run.sides.faces)):
        vehicles += run.sides.turned[slot, side, JOINED, k] - run.sides.turned[slot, side, LEFT, k]
    return vehicles


def crossings(run: RunState, k: int) -> tuple[float, float]:
    """The vehicles of the class k that have entered and that have left, at the ends and by side roads."""
    passed, turned = run.passed[run.clock["slot"], k], run.sides.turned[run.clock["slot"], :, :, k].sum(axis=0)
    entered, exited = (0.0, 0.0) if run.ring else (passed[0], passed[-1])
    return float(entered + turned[JOINED]), float(exited + turned[LEFT])


def still_waiting(run: RunState, k: int) -> float:
    """The vehicles of the class k outside the entrance and the side roads."""
    return float(run.entrance.waiting[run.clock["slot"], :, k].sum())
