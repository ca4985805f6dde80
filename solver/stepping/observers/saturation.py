"""Saturation flow: what passes a signal while a queue discharges freely on green."""

from typing import Any

from solver.elements.element import Gate
from solver.elements.signal import Signal
from solver.inputs.profiles import Array
from solver.kernels.primitives import kernel
from solver.problem import Problem
from solver.stepping.observers.observer import Observer
from solver.stepping.state import RunState

_PASSED_BEFORE, _DISCHARGED, _SECONDS = range(3)


@kernel
def _sample(run: RunState, totals: Array, closed: Any, elapsed: float) -> None:
    for gate in range(len(run.gate_faces)):
        for k in range(len(run.placed)):
            passed = run.passed[run.clock["slot"], k, run.gate_faces[gate]]
            if run.discharging[gate] and not closed[gate, 0] and elapsed > 0:
                totals[_DISCHARGED, k, gate] += passed - totals[_PASSED_BEFORE, k, gate]
                totals[_SECONDS, k, gate] += elapsed
            totals[_PASSED_BEFORE, k, gate] = passed


def _report(problem: Problem, run: RunState, totals: Array) -> dict[str, Any]:
    signals = []
    for index, gate in enumerate(problem.elements(Gate)):
        if isinstance(gate, Signal):
            seconds, discharged = float(totals[_SECONDS, 0, index]), totals[_DISCHARGED, :, index].tolist()
            flows = {
                f"{name}_saturation_flow_veh_s": vehicles / seconds if seconds else None
                for name, vehicles in zip(problem.classes, discharged, strict=True)
            }
            signals.append({"position_m": problem.grid.snapped(gate.position), "saturated_green_s": seconds, **flows})
    return {"signals": signals}


SATURATION = Observer({}, _report, _sample, rows=3)
