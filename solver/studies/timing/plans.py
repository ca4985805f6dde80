"""The timings that the search may try, as departures from a closed-form guess."""

import cmath
import math
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.errors import ScenarioError
from solver.inputs.profiles import Array
from solver.scenario import Scenario
from solver.studies.job import Changes
from solver.studies.timing.junctions import Junction

_GREEN_RANGE = 0.15  # of the cycle, either side of the formula's best green
_CYCLES_SCANNED = 14


class Timing(NamedTuple):
    red: float
    green: float
    offset: float

    @property
    def cycle(self) -> float:
        return self.red + self.green


Plan = tuple[Timing, ...]  # by junction


def changes_for(junctions: list[Junction], plan: Plan) -> Changes:
    """The scenario's keys that a plan sets."""
    return {
        f"signal.{junction.number}.{key}": float(value)
        for junction, timing in zip(junctions, plan, strict=True)
        for key, value in timing._asdict().items()
    }


def plan_of(junctions: list[Junction], scenario: Scenario) -> Plan:
    """The timing that a scenario has."""
    signals = (scenario.signal[junction.number] for junction in junctions)
    return tuple(Timing(signal.red, signal.green, signal.offset) for signal in signals)


class OffsetPlans:
    """A point holds, for each link between signals, the part of a cycle by which it departs from the guess.

    So one number changes one link, and the signals beyond it move together.
    """

    def __init__(self, junctions: list[Junction]) -> None:
        self.junctions = junctions
        self.bounds = [(-0.5, 0.5)] * (len(junctions) - 1)

    def _phases(self, point: Array) -> list[tuple[float, float]]:
        return [(junction.signal.red, junction.signal.green) for junction in self.junctions]

    def _lags(self, link: int, phases: list[tuple[float, float]]) -> tuple[float, list[float]]:
        """From the middle of one green to that of the next, in cycles: the guess, and each direction's green wave."""
        near, far = self.junctions[link : link + 2]
        waves = [(b.arrival - a.arrival) / sum(phases[link + 1]) for a, b in zip(near.road, far.road, strict=True)]
        pulls = (each.flow * cmath.exp(2j * math.pi * wave) for each, wave in zip(far.road, waves, strict=True))
        return cmath.phase(sum(pulls)) / (2 * math.pi), waves

    def plan(self, point: Array) -> Plan:
        """The first signal keeps its offset, and the others get whole seconds."""
        phases, first = self._phases(point), self.junctions[0].signal.offset
        timings, middle = [Timing(*phases[0], first)], first - phases[0][1] / 2
        for link, (_, (red, green)) in enumerate(pairwise(phases)):
            middle += (self._lags(link, phases)[0] + point[link]) * (red + green)
            timings.append(Timing(red, green, round((middle + green / 2) % (red + green)) % (red + green)))
        return tuple(timings)

    def _with_waves(self, point: Array) -> list[Array]:
        links = [self._lags(link, self._phases(point)) for link in range(len(self.junctions) - 1)]
        waves = (
            [(own[direction] - guess + 0.5) % 1 - 0.5 for guess, own in links]
            for direction in range(len(self.junctions[0].road))
        )
        return [point, *(np.array([*wave, *point[len(links) :]]) for wave in waves)]

    def guesses(self) -> list[Array]:
        """The closed-form guess first, and then a green wave for each direction."""
        return self._with_waves(np.zeros(len(self.bounds)))


class FullPlans(OffsetPlans):
    """A point goes on with each green's departure from the formula's best, and ends with the common cycle."""

    def __init__(self, junctions: list[Junction], least: tuple[float, float], longest: float, seconds: float) -> None:
        super().__init__(junctions)
        self._least, self._seconds = [junction.least_times(*least) for junction in junctions], seconds
        self._greens: dict[int, list[int]] = {}
        top = math.floor(longest)
        for junction, times in zip(junctions, self._least, strict=True):
            _check_room(junction, times, top)
        allowed = range(max(map(sum, self._least)), top + 1)
        serving = (cycle for cycle in allowed if all(map(partial(_fits, cycle=cycle), junctions, self._least)))
        shortest = next(serving, allowed[0])
        self._cycles = np.unique(np.geomspace(shortest, top, _CYCLES_SCANNED).round()).astype(int).tolist()
        self.bounds += [(-_GREEN_RANGE, _GREEN_RANGE)] * len(junctions) + [(shortest - 0.49, top + 0.49)]

    def _best_greens(self, cycle: int) -> list[int]:
        if cycle not in self._greens:
            self._greens[cycle] = [
                min(range(green, cycle - red + 1), key=lambda each: junction.delay(each, cycle, self._seconds))
                for junction, (green, red) in zip(self.junctions, self._least, strict=True)
            ]
        return self._greens[cycle]

    def _phases(self, point: Array) -> list[tuple[float, float]]:
        cycle, shifts = round(point[-1]), point[len(self.junctions) - 1 : -1]
        greens = (
            min(max(round(best + shift * cycle), green), cycle - red)
            for best, shift, (green, red) in zip(self._best_greens(cycle), shifts, self._least, strict=True)
        )
        return [(cycle - green, green) for green in greens]

    def guesses(self) -> list[Array]:
        """Those for each of a range of cycles, with the formula's best cycle first."""

        def delay(cycle: int) -> float:
            pairs = zip(self.junctions, self._best_greens(cycle), strict=True)
            return sum(junction.delay(green, cycle, self._seconds) for junction, green in pairs)

        rest = np.zeros(len(self.bounds) - 1)
        return [each for cycle in sorted(self._cycles, key=delay) for each in self._with_waves(np.append(rest, cycle))]


def _fits(junction: Junction, least: tuple[int, int], cycle: int) -> bool:
    return sum(map(max, junction.needs(cycle), least)) <= cycle


def _check_room(junction: Junction, least: tuple[int, int], longest: int) -> None:
    if sum(least) > longest:
        raise ScenarioError(
            f"{junction.name} needs at least {least[0]} s of green and {least[1]} s of red for its least greens and "
            f"lost time, but the longest cycle is {longest} s. Shorten the least greens, or allow a longer cycle"
        )
