"""Shocks, found in the frames of a run and followed through them. docs/shocks.md gives the method."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solver.analysis import tracking
from solver.analysis.fronts import Fronts, find_fronts
from solver.analysis.lines import on_road
from solver.results import Frames
from solver.scenario import CLASSES, Scenario, grid
from solver.scenario.profiles import Array

States = dict[str, tuple[Array, Array]]  # density and flow by class

_MOST_SHOCKS = 50
_SMOOTHING_CELLS = 10
_SHORTEST_LIFE_CELLS = 4
_CLASS_PART = 0.02


@dataclass(frozen=True, eq=False)
class Shock:
    """One shock. Its arrays run over the frames in which it is seen."""

    classes: tuple[str, ...]  # those that jump across it
    time: Array
    position: Array
    speed: Array  # measured from the motion of the front
    rankine_hugoniot: Array  # from the states on both sides
    left: States  # upstream. The coupled model gives both classes, also one that does not jump.
    right: States
    travelled: Array  # since birth, with whole laps of a ring
    ring_length: float | None

    @property
    def birth(self) -> tuple[float, float]:
        """Time and position."""
        return float(self.time[0]), float(self.position[0])

    def at(self, time: float) -> int | None:
        """The index nearest to `time`, or None outside the shock's life."""
        return int(np.abs(self.time - time).argmin()) if self.time[0] <= time <= self.time[-1] else None

    def path(self) -> tuple[Array, Array]:
        """x and t, with a NaN at each crossing of the ring's seam."""
        return on_road(self.position[0] + self.travelled, self.time, self.ring_length)


def find_shocks(frames: Frames, pause: Callable[[], None] = lambda: None) -> list[Shock]:
    """The strongest shocks of a run, in order of birth. `pause` is called often, and may raise to cancel."""
    if len(frames) < 2:
        return []
    scenario = frames.scenario
    groups: list[tuple[str, ...]] = [(name,) for name in CLASSES] if scenario.model == "paper" else [CLASSES]
    candidates = []
    for classes in groups:
        fronts = find_fronts(frames, classes, pause)
        speed = _rankine_hugoniot(scenario, *_sides(frames, fronts, classes))
        for track in tracking.link(scenario, frames.time, fronts, speed, pause):
            life = frames.time[fronts.frame[track[-1]]] - frames.time[fronts.frame[track[0]]]
            if life >= _SHORTEST_LIFE_CELLS * tracking.crossing_time(scenario):
                candidates.append((life * fronts.rise[track].mean(), classes, fronts, track))
    shocks: list[Shock] = []
    for _, classes, fronts, track in sorted(candidates, key=lambda candidate: -candidate[0]):
        pause()
        if len(shocks) < _MOST_SHOCKS and not _clings_to_a_fixture(scenario, fronts.position[track]):
            shocks.append(_shock(frames, fronts.take(track), classes))
    return sorted(shocks, key=lambda shock: shock.birth)


def _sides(frames: Frames, fronts: Fronts, classes: tuple[str, ...]) -> tuple[States, States]:
    left: States = {}
    right: States = {}
    for side, cell in ((left, fronts.left), (right, fronts.right)):
        for name in classes:
            density = frames.field(name, "density")[fronts.frame, cell].astype(float)
            side[name] = density, density * frames.field(name, "speed")[fronts.frame, cell]
    return left, right


def _rankine_hugoniot(scenario: Scenario, left: States, right: States) -> Array:
    """Δq/Δρ. Two classes give one equation each, solved by least squares in units of road area."""
    jumps = [scenario.vehicle(name).area * np.subtract(right[name], left[name]) for name in left]
    return np.sum([density * flow for density, flow in jumps], axis=0) / sum(density**2 for density, _ in jumps)


def _clings_to_a_fixture(scenario: Scenario, position: Array) -> bool:
    """Whether a front never leaves a signal or the edge of a narrowing, where the scheme can smear a standing jump."""
    if scenario.model == "paper":
        return False
    fixtures = [signal.position for signal in scenario.signal]
    fixtures += [edge for narrowing in scenario.narrowing for edge in (narrowing.start, narrowing.end)]
    return any(
        np.abs(tracking.shortest(scenario, position - grid.snapped(scenario, place))).max() < 2.5 * scenario.cell_size
        for place in fixtures
    )


def _shock(frames: Frames, fronts: Fronts, classes: tuple[str, ...]) -> Shock:
    scenario, time = frames.scenario, frames.time[fronts.frame]
    left, right = _sides(frames, fronts, classes)
    predicted = _rankine_hugoniot(scenario, left, right)
    # The prediction only settles how many laps lie between two frames.
    expected = 0.5 * (predicted[1:] + predicted[:-1]) * np.diff(time)
    travelled = np.r_[0.0, np.cumsum(expected + tracking.shortest(scenario, np.diff(fronts.position) - expected))]
    speed = _local_slope(time, travelled, _SMOOTHING_CELLS * tracking.crossing_time(scenario))
    jumping = tuple(name for name in classes if len(classes) == 1 or _jumps(scenario, name, left, right))
    ring_length = scenario.road.length if scenario.road.ends == "ring" else None
    return Shock(jumping or classes, time, fronts.position, speed, predicted, left, right, travelled, ring_length)


def _jumps(scenario: Scenario, name: str, left: States, right: States) -> bool:
    """Whether a class changes by a fair part of itself, and is more than a trace, for a quarter of the life."""
    area = {other: scenario.vehicle(other).area * np.maximum(left[other][0], right[other][0]) for other in left}
    jump = scenario.vehicle(name).area * np.abs(right[name][0] - left[name][0])
    return bool(np.mean(jump > np.maximum(_CLASS_PART * area[name], 1e-3 * sum(area.values()))) >= 0.25)


def _local_slope(time: Array, values: Array, reach: float) -> Array:
    """The least-squares slope within `reach` of each time, over its two neighbours at least."""
    index, t = np.arange(len(time)), time - time.mean()
    first = np.minimum(np.searchsorted(time, time - reach), np.maximum(index - 1, 0))
    end = np.maximum(np.searchsorted(time, time + reach, side="right"), np.minimum(index + 2, len(time)))
    sums = np.pad(np.cumsum([t, values, t * t, t * values], axis=1), ((0, 0), (1, 0)))
    mean_t, mean_value, mean_square, mean_product = (sums[:, end] - sums[:, first]) / (end - first)
    return (mean_product - mean_t * mean_value) / (mean_square - mean_t**2)
