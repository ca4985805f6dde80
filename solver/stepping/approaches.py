"""The stretch of road that belongs to a signal or an incident, and the periods that results are given for."""

import math
from bisect import bisect_left
from typing import NamedTuple

from solver.elements.element import WidthChange
from solver.elements.signal import Signal
from solver.inputs.fields import derived
from solver.problem import Problem

_QUARTER_HOUR = 900.0
_MOST_PERIODS = 96


class Approach(NamedTuple):
    """From the signal before, or the entrance, up to `face`. On a ring it may begin before the seam."""

    face: int
    first: int  # its first cell after the seam
    first_before_seam: int  # the number of cells, if it does not cross the seam
    from_entrance: int  # 1 or 0


def incidents(problem: Problem) -> list[WidthChange]:
    """The narrowings that begin or end during a run, or close the road."""
    return [change for change in problem.elements(WidthChange) if change.takes_hold]


@derived
def approaches(problem: Problem) -> list[Approach]:
    """That of each signal, and then of each incident."""
    grid = problem.grid
    faces = [grid.nearest_face(signal.position) for signal in problem.elements(Signal)]
    lines, found = sorted({face % grid.cells if grid.ring else face for face in faces}), []
    for face in [*faces, *(change.cells(grid).start for change in incidents(problem))]:
        face = face or grid.cells * grid.ring
        if before := bisect_left(lines, face):
            found.append(Approach(face, lines[before - 1], grid.cells, 0))
        else:
            found.append(Approach(face, 0, max([face, *lines[-1:]]) if grid.ring else grid.cells, int(not grid.ring)))
    return found


def periods(problem: Problem) -> tuple[float, int]:
    """Their length, which is 15 minutes unless the run is longer than a day, and how many follow the warm-up."""
    span = (problem.run.duration - problem.run.warm_up) * (1 - 1e-12)
    length = _QUARTER_HOUR * math.ceil(span / (_QUARTER_HOUR * _MOST_PERIODS))
    return length, math.ceil(span / length)
