"""The fluxes at ends that follow measured speeds."""

from typing import Any

from solver.kernels.primitives import kernel
from solver.models.coupled.gates import close_gates
from solver.models.coupled.state import Work, constants
from solver.stepping.state import RunState


@kernel
def hold_to_measured(run: RunState, work: Work, closed: Any) -> None:
    """No class leaves faster than the measured speed, and a measured queue enters in the mix that was counted."""
    last, classes = len(run.occupancy), len(work.flux)
    if run.exit.measured:
        for k in range(classes):  # the last cell then fills, until its supply is that of a queue at this speed
            density = work.front_occupancy[k, last] * work.width[last] / constants(work, k).area
            work.flux[k, last] = min(work.flux[k, last], density * run.exit.speed[0])
    if run.entrance.queued[0] > 0:
        admitted, offered = 0.0, 0.0
        for k in range(classes):
            admitted += work.flux[k, 0] * constants(work, k).area
            offered += run.entrance.offered[0, k] * constants(work, k).area
        for k in range(classes):
            work.flux[k, 0] = run.entrance.offered[0, k] * admitted / offered
        close_gates(run, work, closed)
