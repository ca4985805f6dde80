"""What joined, left and waited at each side road."""

from typing import Any

from solver.elements.side_road import SideRoad
from solver.inputs.profiles import Array
from solver.problem import Problem
from solver.stepping.ends import JOINED, LEFT
from solver.stepping.observers.observer import Observer
from solver.stepping.state import RunState


def _report(problem: Problem, run: RunState, totals: Array) -> dict[str, Any]:
    slot, roads = run.clock["slot"], []
    for side, road in enumerate(problem.elements(SideRoad)):
        turned, entrance = run.sides.turned[slot, side], run.entrance
        figures = {
            "joined": turned[JOINED],
            "left": turned[LEFT],
            "waiting": entrance.waiting[slot, 1 + side],
            "total_delay_s": entrance.waited[1 + side],
        }
        classes = {
            name: {key: float(values[k]) for key, values in figures.items()} for k, name in enumerate(problem.classes)
        }
        place = {"name": road.name, "position_m": float(run.sides.faces[side] * run.cell_size)}
        roads.append({**place, **{key: float(values.sum()) for key, values in figures.items()}, "classes": classes})
    return {"side_roads": roads} if roads else {}


SIDE_ROADS = Observer({}, _report)
