"""What a closed gate does to a step."""

from typing import Any

from solver.kernels.primitives import count, kernel
from solver.models.coupled.state import Work
from solver.models.coupled.upwind import flatten
from solver.stepping.state import RunState


@kernel
def flatten_at_closed_gates(run: RunState, work: Work, closed: Any) -> None:
    """A slope taken across the stop line would keep the last cell of the queue from filling."""
    last = len(run.occupancy)
    for gate in range(len(run.gate_faces)):
        for k in range(len(work.flux)):
            if closed[gate, k]:
                face = run.gate_faces[gate]
                flatten(work, last if run.ring and face == 0 else face)
                flatten(work, 1 if run.ring and face == last else face + 1)
                break


@kernel
def mark_shut_faces(run: RunState, work: Work, closed: Any) -> None:
    """Fill `work.shut`, so that no flux is computed where a gate stops every class."""
    for gate in range(len(run.gate_faces)):
        stopped = 0
        for k in range(len(work.flux)):
            stopped += count(closed[gate, k])
        work.shut[run.gate_faces[gate]] = stopped == len(work.flux)


@kernel
def close_gates(run: RunState, work: Work, closed: Any) -> None:
    """Stop the classes that each gate is closed to."""
    last = len(run.occupancy)
    for gate in range(len(run.gate_faces)):
        for k in range(len(work.flux)):
            if closed[gate, k]:
                face = run.gate_faces[gate]
                work.flux[k, face] = 0.0
                if run.ring and face % last == 0:  # the ring's seam is one face under two numbers
                    work.flux[k, last - face] = 0.0
