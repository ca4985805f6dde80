"""The times that steps must land on: recorded frames, signal changes and corners of the inflow."""

import heapq
import itertools
import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from solver.scenario import profiles
from solver.scenario.profiles import Array
from solver.scenario.schema import CLASSES, Scenario, Signal


def record_times(scenario: Scenario) -> Iterator[float]:
    # Decimal arithmetic, so that the third frame at 0.1 s is at 0.3 and not at 0.30000000000000004.
    top, bottom = Fraction(repr(scenario.run.record_every)).as_integer_ratio()
    for count in range(frame_count(scenario) - 1):
        yield count * top / bottom
    yield scenario.run.duration


def frame_count(scenario: Scenario) -> int:
    return math.ceil(scenario.run.duration / scenario.run.record_every * (1 - 1e-12)) + 1


def red_phases(signal: Signal, duration: float) -> Iterator[tuple[float, float]]:
    """Start and end of each red phase within the run. The cycle also repeats backwards from `offset`."""
    if signal.green == 0:
        if signal.offset < duration:
            yield max(signal.offset, 0.0), duration
    elif signal.red > 0:
        cycle = signal.red + signal.green
        for count in itertools.count(-1):
            start = signal.offset % cycle + count * cycle
            if start >= duration:
                return
            if start + signal.red > 0:
                yield max(start, 0.0), min(start + signal.red, duration)


def is_red(signal: Signal, time: Array | float) -> NDArray[np.bool_]:
    since = np.asarray(time) - signal.offset
    return since >= 0 if signal.green == 0 else since % (signal.red + signal.green) < signal.red


def stops(scenario: Scenario) -> Iterator[tuple[float, bool]]:
    """Each time after 0 that a step must end on, and whether a frame is recorded there."""
    duration = scenario.run.duration
    events = [itertools.chain.from_iterable(red_phases(signal, duration)) for signal in scenario.signal]
    events += [itertools.chain(profiles.knots(scenario.demand_profile(name))[0].tolist()) for name in CLASSES]
    recorded = ((time, False) for time in record_times(scenario))  # False sorts first on a tie
    latest = 0.0
    for time, unrecorded in heapq.merge(recorded, ((time, True) for time in heapq.merge(*events))):
        if time > duration:
            return
        if time > latest:
            latest = time
            yield time, not unrecorded
