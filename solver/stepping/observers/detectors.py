"""Density and flow at each detector, summed over time. Frames carry the sums, and their ratio is the mean speed."""

from typing import Any

from solver.inputs.profiles import Array
from solver.kernels.primitives import kernel
from solver.stepping.observers.observer import Observer
from solver.stepping.state import RunState


@kernel
def _sample(run: RunState, totals: Array, closed: Any, elapsed: float) -> None:
    for k in range(len(run.placed)):
        density, speed = run.density[k], run.speed[k]
        for gauge in range(len(run.gauges)):
            before, after = run.gauges[gauge, 1], run.gauges[gauge, 2]
            run.presence[k, gauge] += 0.5 * elapsed * (density[before] + density[after])
            run.travel[k, gauge] += 0.5 * elapsed * (density[before] * speed[before] + density[after] * speed[after])


DETECTORS = Observer({}, lambda problem, run, totals: {}, _sample)
