"""Ends that follow measured speeds.

A detector in a queue counts what the road ahead took, and not the demand. So while the speed at the entrance is that
of a queue, the demand is the capacity (Daganzo, 1994), in the mix that was counted. At other times it is the count.
"""

import numpy as np

from solver.inputs import profiles
from solver.inputs.profiles import Array
from solver.laws import LAWS
from solver.laws.law import constants_of, critical_occupancy
from solver.problem import Problem

# The triangular law reaches capacity at the free speed itself, and any noise below that would pass for a queue.
FREE_ABOVE = 0.7  # of the maximum speed
_DENSE = 0.75  # of the critical occupancy. One slow vehicle on an empty road is no queue
_TRACE_OF_USUAL_MIX = 1e-6  # veh/s; it decides the mix of a queue that stands, and so is counted as nobody


def _usual_mix(problem: Problem) -> Array:
    """Each class's part of the vehicles that arrive during the run."""
    whole_run = np.array([0.0, problem.run.duration])
    flows = np.array([profiles.cell_averages(problem.demand_profile(name), whole_run)[0] for name in problem.classes])
    return flows / flows.sum() if flows.any() else np.array([problem.share(name) for name in problem.classes])


def queue_speed(problem: Problem) -> float:
    """Arriving traffic that is slower than this is a queue. It is a mean over the classes, by their area."""
    law, classes = LAWS[problem.law].speed_and_slope, [constants_of(each) for each in problem.vehicles.values()]
    speeds = [min(law(own, np.float64(critical_occupancy(law, own)))[0], FREE_ABOVE * own.max_speed) for own in classes]
    return float(np.average(speeds, weights=_usual_mix(problem) * [own.area for own in classes]))


def _queue_area(problem: Problem) -> float:
    """The least area that a queue covers on one metre of road at the entrance."""
    law, vehicles = LAWS[problem.law].speed_and_slope, problem.vehicles.values()
    critical = [
        critical_occupancy(law, constants_of(each))
        for each, part in zip(vehicles, _usual_mix(problem), strict=True)
        if part
    ]
    return _DENSE * min(critical) * float(problem.widths()[0])


def _crossings(times: Array, values: Array, level: float) -> Array:
    before = np.flatnonzero((values[:-1] < level) != (values[1:] < level))
    return times[before] + (level - values[before]) / np.diff(values)[before] * np.diff(times)[before]


class MeasuredEnds:
    """Their part of a run's plan."""

    def __init__(self, problem: Problem) -> None:
        entrance, leaving = problem.end_speed("inflow"), problem.end_speed("outflow")
        self._entrance = None if entrance is None else profiles.knots(entrance)
        self._exit = None if leaving is None else profiles.knots(leaving)
        self.corners = np.empty(0) if self._exit is None else self._exit[0]  # the times that steps must end on
        if self._entrance is not None:
            self._queue_speed, self._mix = queue_speed(problem), _usual_mix(problem)
            self._queue_area = _queue_area(problem)
            self._areas = np.array([each.area for each in problem.vehicles.values()])
            self._beyond_capacity = problem.top_speed * float(problem.widths().max())  # m²/s
            # Rounded, so that one which falls on another corner makes no step of next to no length.
            self.corners = np.r_[self.corners, _crossings(*self._entrance, self._queue_speed).round(6)]

    def follow(self, targets: Array, middles: Array, demand: Array) -> Array:
        """The rows of `Plan.measured`. The entrance's part of `Plan.demand` is changed where a queue stands."""
        rows = np.zeros((len(targets), 3))
        if self._exit is not None:
            rows[:, 1:] = profiles.line_before(*self._exit, targets)
        if self._entrance is not None:
            slow = profiles.line_before(*self._entrance, middles)[:, 0] < self._queue_speed
            speed = profiles.line_before(*self._entrance, targets)[:, 0]
            rows[:, 0] = queued = slow & (demand[..., 0] @ self._areas >= self._queue_area * speed)
            counted = np.maximum(demand[..., 0] + demand[..., 1] * (middles - targets)[:, None], 0.0)[queued]
            mix = counted + _TRACE_OF_USUAL_MIX * self._mix
            demand[queued, :, 0] = mix * (self._beyond_capacity / (mix @ self._areas))[:, None]
            demand[queued, :, 1] = 0.0
        return rows
