"""The arrays that a run changes in place, whatever its model. They are allocated once.

What a step changes has two slots. A step reads the present slot and writes the other, and only then may the loop
accept it by swapping them. So a step can be tried and thrown away.
"""

from typing import Any, NamedTuple

import numpy as np

from solver.elements.element import Gauge
from solver.elements.signal import Signal
from solver.inputs.profiles import Array
from solver.problem import Problem
from solver.stepping.approaches import approaches, periods
from solver.stepping.ends import JOINED, LEFT, Entrance, Exit, SideRoads, new_ends

NEVER = -1.0
CONGESTION_MARGIN = 1.01  # of the critical occupancy, so that traffic that flows at capacity is no queue
PASSED, PRESENCE, TRAVEL, WAITING, READING = range(5)  # what a frame holds of each class at each gauge

_CLOCK = [
    *((name, np.int64) for name in ("steps", "slot", "edits", "stop", "record")),  # the last two are of the plan
    *((name, np.float64) for name in ("time", "courant", "sampled", "framed")),  # the last two are the latest times
    ("observed", np.int64),  # 1 while the run's densities and speeds are those of the present slot
    ("helper", np.int64),  # for `for_both_classes`; an engine sets it while a second thread is ready
    ("since", np.float64),  # the time from which the tallies count: 0, and then the end of the warm-up
    *((name, np.float64) for name in ("split_time", "split_step")),  # when a fixed step was first split, or NEVER
]


class Notice(NamedTuple):
    """A warning about a run."""

    kind: str  # such as "start", "split" or "overfill"
    text: str


class RunState(NamedTuple):
    cell_size: float
    ring: bool
    fixed_step: float  # 0 when automatic
    watch_every: float
    clock: Any
    entrance: Entrance
    exit: Exit
    sides: SideRoads
    passed: Array  # [slot, class, face]: vehicles through each face so far
    placed: Array  # by class: the vehicles that the start and the edits have put on the road, less those taken off
    edited: Array  # [(added, removed), class]
    time_on_road: Array  # by class: ∫∫ρ dx dt
    gauges: Any  # [gauge, (face, cell before, cell after)]: the start, detectors, side roads, approaches
    carried: Array  # [class, gauge]: the vehicles that passed during the warm-up
    gate_faces: Any  # of the stop lines
    approaches: Any  # [approach, field of Approach]
    signals: int  # how many of them, from the first, are those of signals
    period: float
    pace: Array  # [class, cell]: s/m on an empty road, at the permanent speed limits
    cells_to_end: Array  # by cell, with itself
    scratch: Array  # by cell
    # A model's `observe` fills these:
    density: Array  # [class, cell]
    speed: Array
    congested: Any  # [class, cell]: on the congested side of capacity
    occupancy: Array  # by cell
    discharging: Any  # by gate: a queue is behind it, and room ahead
    # Observers fill these, and frames carry them:
    presence: Array  # [class, gauge]: ∫ density dt
    travel: Array  # [class, gauge]: ∫ flow dt
    reading: Array  # [class, gauge]: the queue on an approach; at a side road, those who joined less those who left


class FrameBuffer(NamedTuple):
    """Room for the frames of one call of the time loop."""

    time: Array
    recorded: Any
    cells: Array  # [frame, (density and speed of each class in turn, then occupancy), cell]
    gauges: Array  # [frame, class, (PASSED, PRESENCE, TRAVEL, WAITING, READING), gauge]


def new_run(problem: Problem, watch_every: float) -> RunState:
    """The state at time 0, before a model has observed anything."""
    grid, classes, cells = problem.grid, len(problem.classes), problem.run.cells
    ends, stretches = new_ends(problem), np.array(approaches(problem), dtype=np.int64).reshape(-1, 4)
    detectors = (grid.nearest_face(gauge.position) for gauge in problem.elements(Gauge))
    faces = np.array([0, *detectors, *ends[2].faces, *stretches[:, 0]])
    beside = np.column_stack([faces - 1, faces])
    gate_faces = np.array([grid.nearest_face(gate.position) for gate in problem.stop_lines()], dtype=np.int64)
    clock = np.zeros(1, dtype=_CLOCK)[0]
    clock["split_time"] = clock["framed"] = NEVER
    return RunState(
        grid.cell_size,
        grid.ring,
        0.0 if problem.run.time_step == "auto" else problem.run.time_step,
        watch_every,
        clock,
        *ends,
        passed=np.zeros((2, classes, cells + 1)),
        placed=np.zeros(classes),
        edited=np.zeros((2, classes)),
        time_on_road=np.zeros(classes),
        gauges=np.column_stack([faces, beside % cells if grid.ring else beside.clip(0, cells - 1)]).astype(np.int64),
        carried=np.zeros((classes, len(faces))),
        gate_faces=gate_faces,
        approaches=stretches,
        signals=len(problem.elements(Signal)),
        period=periods(problem)[0],
        pace=1 / problem.max_speeds(),
        cells_to_end=np.arange(cells, 0.0, -1),
        scratch=np.zeros(cells),
        reading=np.zeros((classes, len(faces))),
        density=np.zeros((classes, cells)),
        speed=np.zeros((classes, cells)),
        congested=np.zeros((classes, cells), dtype=bool),
        occupancy=np.zeros(cells),
        discharging=np.zeros(len(gate_faces), dtype=bool),
        presence=np.zeros((classes, len(faces))),
        travel=np.zeros((classes, len(faces))),
    )


def restart_tallies(run: RunState) -> None:
    """Let every count begin again from the present, which must have been observed. Frames go on as before."""
    slot, first = run.clock["slot"], len(run.gauges) - len(run.approaches) - len(run.sides.faces)
    run.carried[:] += run.passed[slot][:, run.gauges[:, 0]]
    run.reading[:, first : first + len(run.sides.faces)] += (
        run.sides.turned[slot, :, JOINED] - run.sides.turned[slot, :, LEFT]
    ).T
    for tally in (run.passed, run.sides.turned, run.edited, run.time_on_road, run.entrance.waited):
        tally[:] = 0.0
    run.placed[:], run.clock["since"] = run.density.sum(axis=1) * run.cell_size, run.clock["time"]


def new_frame_buffer(run: RunState, frames: int) -> FrameBuffer:
    """Room for so many frames of this run."""
    classes, cells = run.density.shape
    return FrameBuffer(
        np.empty(frames),
        np.empty(frames, dtype=bool),
        np.empty((frames, 2 * classes + 1, cells)),
        np.empty((frames, classes, READING + 1, len(run.gauges))),
    )
