"""The longest queue: an unbroken stretch of traffic on the congested side of capacity."""

from typing import Any

from solver.inputs.profiles import Array
from solver.kernels.primitives import count, each, kernel, longest_run
from solver.problem import Problem
from solver.stepping.observers.observer import Figure, Observer
from solver.stepping.state import Notice, RunState

_LONGEST, _REACHES_ENTRANCE = range(2)
_NOBODY = 1e-3  # veh/m
_NOBODY_WAITING = 0.01  # vehicles
_MEANING = "Longest unbroken stretch on the congested side of capacity."


@kernel
def _sample(run: RunState, totals: Array, closed: Any, elapsed: float) -> None:
    for k in range(len(run.placed)):
        queued, density, cells = run.congested[k], run.density[k], 0
        for i in each(0, len(queued)):
            queued[i] &= density[i] > _NOBODY
            cells += count(queued[i])
        if cells * run.cell_size > totals[_LONGEST, k, 0]:
            totals[_LONGEST, k, 0] = max(totals[_LONGEST, k, 0], longest_run(queued, run.ring) * run.cell_size)
        if not run.ring and (queued[0] or run.entrance.waiting[run.clock["slot"], 0, k] > _NOBODY_WAITING):
            totals[_REACHES_ENTRANCE, k, 0] = 1.0


def _report(problem: Problem, run: RunState, totals: Array) -> dict[str, Any]:
    longest, cut_off = (dict(zip(problem.classes, row.tolist(), strict=True)) for row in totals[:, :, 0])
    report = {name: {"longest_queue_m": length} for name, length in longest.items()}
    return {**report, "queue_reaches_entrance": [name for name, reaches in cut_off.items() if reaches]}


def _notices(problem: Problem, run: RunState, totals: Array) -> list[Notice]:
    text = (
        "A queue reaches the entrance, so it is at least as long as reported: its part outside the road is not "
        "measured. Lengthen the road before it to see all of it."
    )
    unexpected = run.entrance.fed and not (problem.inflow and problem.inflow.speed is not None)
    return [Notice("spillback", text)] if unexpected and totals[_REACHES_ENTRANCE].any() else []


QUEUES = Observer(
    {"longest_queue_m": Figure("Longest queue", "m", _MEANING, False)}, _report, _sample, 2, notices=_notices
)
