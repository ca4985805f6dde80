"""The times that steps end on, and the times at which frames are recorded.

Automatic steps end on whole seconds, on the changes of gates and on the corners of the ends' profiles. They take no
notice of the frames, so recording cannot change a result. A fixed step ends on the frames in place of whole seconds.
"""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from solver.inputs import profiles
from solver.inputs.profiles import Array
from solver.problem import Problem
from solver.stepping.measured_ends import MeasuredEnds

PLAN_LENGTH = 512  # frames, and stops where there are many gates
_GATE_STOPS = 4096  # with few gates a plan can be longer, and a long run then needs fewer
_LONGEST_CELL_PER_SECOND = 25.0  # m; longer cells allow steps of more than a second


class Plan(NamedTuple):
    """The next stops, what holds on the way to each, and the next frames."""

    stops: Array
    targets: Array  # by stop: the time up to which automatic steps are even. A stop before it only cuts a step short.
    closed: Any  # [stop, gate, class]
    demand: Array  # [stop, entry, class, (veh/s on reaching the target, its slope)]
    measured: Array  # [stop, (1 if a queue stands at the entrance, the exit's speed on reaching the target, its slope)]
    records: Array


def frame_count(problem: Problem) -> int:
    """How many frames a run records, the first and the last included."""
    return math.ceil(problem.run.duration / problem.run.record_every * (1 - 1e-12)) + 1


class Timetable:
    """Makes the plan from any time on. It keeps no place of its own, so a run can be resumed anywhere."""

    def __init__(self, problem: Problem) -> None:
        self._run, self._classes, self._gates = problem.run, problem.classes, problem.stop_lines()
        demands = {
            (entry, k): problem.demand_profile(name, entry)
            for entry in range(len(problem.entries))
            for k, name in enumerate(problem.classes)
        }
        self._varying = {place: profiles.knots(each) for place, each in demands.items() if isinstance(each, tuple)}
        steady = [(0.0 if place in self._varying else each, 0.0) for place, each in demands.items()]
        self._steady = np.array(steady).reshape(1, -1, len(self._classes), 2)  # as a row of `Plan.demand`
        self._ends = MeasuredEnds(problem)
        self._corners = profiles.in_order(self._ends.corners, *(times for times, _ in self._varying.values()))
        self._most_stops = max(PLAN_LENGTH, _GATE_STOPS // max(len(self._gates), 1))
        self._last_frame = frame_count(problem) - 1
        self._tick = 10.0 ** max(math.ceil(math.log10(problem.cell_size / _LONGEST_CELL_PER_SECOND)), 0)

    def _records(self, after: float) -> Iterator[float]:
        # Decimal arithmetic, so that the third frame at 0.1 s is at 0.3 and not at 0.30000000000000004.
        top, bottom = Fraction(repr(self._run.record_every)).as_integer_ratio()
        for count in range(max(int(after / self._run.record_every) - 1, 1), self._last_frame):
            if (time := count * top / bottom) > after:
                yield time
        yield self._run.duration

    def _targets(self, after: float, until: float, records: Array) -> Array:
        """The next times that steps end on."""
        most = self._most_stops
        count = min(most, math.ceil((min(until, records[-1]) - after) / self._tick) + 1)
        ticks = (after // self._tick + np.arange(1, count + 1)) * self._tick
        regular = ticks if self._run.time_step == "auto" else records[records > after]
        last = float(regular[-1])
        times = self._corners[np.searchsorted(self._corners, after, side="right") :][:most].tolist()
        for gate in self._gates:
            edges = (edge for closure in gate.closures(after) for edge in closure if edge > after)
            times += itertools.islice(itertools.takewhile(lambda edge: edge < last, edges), most)
        targets = profiles.in_order(regular, np.array(times)) if times else regular
        return targets[targets <= last][:most]

    def plan(self, time: float, framed: float, until: float) -> Plan:
        """The plan from `time` up to `until` at most. `framed` is the time of the latest frame."""
        records = np.fromiter(itertools.islice(self._records(framed), PLAN_LENGTH), float)
        targets = self._targets(time, until, records)
        targets = targets[: np.searchsorted(targets, until) + 1]
        stops = np.minimum(targets, until)
        middles = 0.5 * (np.concatenate([[time], targets[:-1]]) + targets)
        closed = np.zeros((len(stops), len(self._gates), len(self._classes)), dtype=bool)
        for index, gate in enumerate(self._gates):
            closed[:, index] = np.outer(gate.is_closed(middles), [gate.stops(name) for name in self._classes])
        demand = self._steady.repeat(len(stops), axis=0)
        for (entry, k), knots in self._varying.items():
            demand[:, entry, k] = profiles.line_before(*knots, targets)
        measured = self._ends.follow(targets, middles, demand[:, 0])
        return Plan(stops, targets, closed, demand, measured, records)
