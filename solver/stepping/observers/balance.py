"""Where every vehicle is: start + entered + added − exited − removed = end, and the demand that is still outside."""

from typing import Any

from solver.inputs.profiles import Array
from solver.problem import Problem
from solver.stepping.observers.observer import Figure, Observer, crossings, still_waiting
from solver.stepping.state import Notice, RunState

_FIGURES = {
    "vehicles_start": Figure("Vehicles at the start", "veh"),
    "vehicles_end": Figure("Vehicles at the end", "veh"),
    "entered": Figure("Entered", "veh", "Vehicles that came in at the start of an open road, or by side roads."),
    "exited": Figure("Exited", "veh"),
    "waiting": Figure("Still waiting", "veh", "Demand that could not enter yet."),
}


def _report(problem: Problem, run: RunState, totals: Array) -> dict[str, Any]:
    report = {}
    for k, name in enumerate(problem.classes):
        now, waiting = float(run.density[k].sum()) * run.cell_size, still_waiting(run, k)
        added, removed = run.edited[:, k].tolist()
        start = float(run.placed[k]) - added + removed
        report[name] = dict(zip(_FIGURES, (start, now, *crossings(run, k), waiting), strict=True))
        report[name] |= {"added": added, "removed": removed} if problem.edit else {}
    return report


def _notices(problem: Problem, run: RunState, totals: Array) -> list[Notice]:
    waiting = float(run.entrance.waiting[run.clock["slot"]].sum())
    if waiting < 0.5 or run.clock["time"] < problem.run.duration:
        return []
    demand = waiting + sum(crossings(run, k)[0] for k in range(len(run.placed)))
    text = (
        f"{waiting:,.0f} of the {demand:,.0f} vehicles that arrived never entered the road, and are still waiting at "
        "the end. Their wait counts as delay, so a longer run would give a longer delay."
    )
    return [Notice("waiting", text)]


BALANCE = Observer(_FIGURES, _report, notices=_notices)
