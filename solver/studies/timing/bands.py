"""The time-distance diagram of a timing: each signal's reds, and where each green's traffic goes at free speed."""

from itertools import pairwise, takewhile
from typing import NamedTuple

from solver.elements.signal import Signal
from solver.scenario import Scenario
from solver.studies.timing.junctions import Junction


class Band(NamedTuple):
    """What passes one signal in one green, on its way to the next."""

    opposite: bool
    start: float  # m
    end: float
    first: float  # s, at the start
    last: float
    travel: float  # s from start to end


def reds(signal: Signal, since: float, until: float) -> list[tuple[float, float]]:
    """The start and end of each red, from one that ends before `since` to one that starts after `until`."""
    return list(takewhile(lambda red: red[0] < until + signal.red + signal.green, signal.closures(since)))


def bands(junctions: list[Junction], scenario: Scenario, until: float) -> list[Band]:
    """Those of the timing in `scenario`, between time 0 and `until`."""
    found = []
    for direction in range(len(junctions[0].road)):
        for near, far in pairwise(junctions[::-1] if direction else junctions):
            signal, travel = scenario.signal[near.number], far.road[direction].arrival - near.road[direction].arrival
            found += [
                Band(bool(direction), signal.position, far.signal.position, first + signal.lost_time, last, travel)
                for (_, first), (last, _) in pairwise(reds(signal, -travel, until))
            ]
    return found
