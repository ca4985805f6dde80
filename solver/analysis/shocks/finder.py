"""From tracks of fronts to shocks, with their measured and their Rankine–Hugoniot speeds."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from solver.analysis.edits import just_before_edit
from solver.analysis.lines import folded
from solver.analysis.shocks import artefacts, tracking
from solver.analysis.shocks.birth import Span, birth_spans, breaking_times
from solver.analysis.shocks.fronts import Fronts, find_fronts
from solver.inputs.profiles import Array
from solver.results import Frames
from solver.scenario import Scenario

States = dict[str, tuple[Array, Array]]  # density and flow by class

_MOST_SCATTER = 0.7  # cells, of a settled shock's positions about a straight line
_MOST_SWING = 0.3  # of its rise, about the mean
_MOST_SHOCKS = 50
_SMOOTHING_CELLS = 10
_WOBBLES = 2
_SLOWEST = 20  # times slower than the fastest vehicle; a slower front is averaged no longer
_SHORTEST_LIFE_CELLS = 4
_CLASS_PART = 0.02


@dataclass(frozen=True, eq=False)
class Shock:
    """One shock. Its arrays run over the frames in which it is seen."""

    classes: tuple[str, ...]  # those that jump across it
    time: Array
    position: Array
    speed: Array  # measured from the motion of the front
    rankine_hugoniot: Array  # from the states on both sides, which are means over the same short time
    settled: NDArray[np.bool_]  # false while it gathers, merges or splits, when neither speed means much
    left: States  # upstream. The coupled model gives every class, also one that does not jump.
    right: States
    travelled: Array  # since birth, with whole laps of a ring
    ring_length: float | None
    born_between: Span  # s, as closely as the grid and the frames can tell
    born_within: Span  # m
    breaking_time: float | None  # s, in theory, where there is one

    @property
    def birth(self) -> tuple[float, float]:
        """The time and position at which it is first marked. They depend on the grid."""
        return float(self.time[0]), float(self.position[0])

    def at(self, time: float) -> int | None:
        """The index nearest to `time`, or None outside the shock's life."""
        return int(np.abs(self.time - time).argmin()) if self.time[0] <= time <= self.time[-1] else None

    def position_at(self, time: float) -> float:
        position = float(self.position[0] + np.interp(time, self.time, self.travelled))
        return position % self.ring_length if self.ring_length else position

    @cached_property
    def typical_speeds(self) -> tuple[float, float]:
        """The medians of the measured and the Rankine–Hugoniot speed."""
        when = self.settled if self.settled.any() else ~self.settled
        return float(np.median(self.speed[when])), float(np.median(self.rankine_hugoniot[when]))

    def strength(self, index: int) -> float:
        """The jump in density, of all its classes together."""
        return sum(abs(float(self.right[name][0][index] - self.left[name][0][index])) for name in self.classes)

    def path(self) -> tuple[Array, Array]:
        """x and t, with a NaN at each crossing of the ring's seam."""
        return folded(self.position[0] + self.travelled, self.time, self.ring_length)


def find_shocks(frames: Frames, pause: Callable[[], None] = lambda: None) -> list[Shock]:
    """The strongest shocks of a run, in order of birth. `pause` is called often, and may raise to cancel."""
    if len(frames) < 2:
        return []
    scenario = frames.scenario
    candidates = []
    for classes in scenario.equations.groups:
        if artefacts.cannot_break(frames, classes):
            continue
        fronts = artefacts.without_ripples(frames, find_fronts(frames, classes, pause))
        fronts = fronts.take(np.flatnonzero(~just_before_edit(scenario, frames.time)[fronts.frame]))
        speed = _rankine_hugoniot(scenario, *_sides(frames, fronts, classes))
        for track in tracking.link(scenario, frames.time, fronts, speed, pause):
            life = frames.time[fronts.frame[track[-1]]] - frames.time[fronts.frame[track[0]]]
            rise = fronts.rise[track].mean()
            if life >= _SHORTEST_LIFE_CELLS * (4 if rise < artefacts.WEAK else 1) * tracking.crossing_time(scenario):
                candidates.append((life * rise, classes, fronts.take(track)))
    shocks: list[Shock] = []
    theory = breaking_times(scenario)
    for _, classes, fronts in sorted(candidates, key=lambda candidate: -candidate[0]):
        pause()
        if not (
            artefacts.clings_to_a_fixture(scenario, fronts.position) or artefacts.lies_in_a_contact(frames, fronts)
        ):
            shocks.append(_shock(frames, fronts, classes, theory))
        if len(shocks) == _MOST_SHOCKS:
            break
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
    """Δq/Δρ. The classes give one equation each, solved by least squares in units of road area."""
    jumps = [scenario.vehicle(name).area * np.subtract(right[name], left[name]) for name in left]
    return np.sum([density * flow for density, flow in jumps], axis=0) / sum(density**2 for density, _ in jumps)


def _shock(
    frames: Frames, fronts: Fronts, classes: tuple[str, ...], theory: Callable[[float, float], float | None]
) -> Shock:
    scenario, time = frames.scenario, frames.time[fronts.frame]
    left, right = _sides(frames, fronts, classes)
    predicted = _rankine_hugoniot(scenario, left, right)
    # The prediction only settles how many laps lie between two frames.
    expected = 0.5 * (predicted[1:] + predicted[:-1]) * np.diff(time)
    travelled = np.r_[0.0, np.cumsum(expected + tracking.shortest(scenario, np.diff(fronts.position) - expected))]
    # A front wobbles, and sheds ripples, once for each cell that it crosses. So slow ones are averaged for longer.
    crossing = tracking.crossing_time(scenario)
    pace = max(float(np.median(np.abs(predicted))), scenario.cell_size / (_SLOWEST * crossing))
    mean = _local_mean(time, max(_SMOOTHING_CELLS * crossing, _WOBBLES * scenario.cell_size / pace))
    t = time - time.mean()
    speed = (mean(t * travelled) - mean(t) * mean(travelled)) / (mean(t * t) - mean(t) ** 2)
    scatter = mean(travelled**2) - mean(travelled) ** 2 - speed**2 * (mean(t * t) - mean(t) ** 2)
    swing = mean(fronts.rise**2) / mean(fronts.rise) ** 2 - 1
    settled = (scatter < (_MOST_SCATTER * scenario.cell_size) ** 2) & (swing < _MOST_SWING**2)
    left, right = ({name: (mean(side[name][0]), mean(side[name][1])) for name in side} for side in (left, right))
    predicted = _rankine_hugoniot(scenario, left, right)
    jumping = tuple(name for name in classes if len(classes) == 1 or _jumps(scenario, name, left, right))
    ring_length = scenario.road.length if scenario.road.ends == "ring" else None
    birth = *birth_spans(frames, fronts, classes[-1], float(predicted[0])), theory(time[0], fronts.position[0])
    return Shock(
        jumping or classes,
        time,
        fronts.position,
        speed,
        predicted,
        settled,
        left,
        right,
        travelled,
        ring_length,
        *birth,
    )


def _jumps(scenario: Scenario, name: str, left: States, right: States) -> bool:
    """Whether a class changes by a fair part of itself, and is more than a trace, for a quarter of the life."""
    area = {other: scenario.vehicle(other).area * np.maximum(left[other][0], right[other][0]) for other in left}
    jump = scenario.vehicle(name).area * np.abs(right[name][0] - left[name][0])
    return bool(np.mean(jump > np.maximum(_CLASS_PART * area[name], 1e-3 * sum(area.values()))) >= 0.25)


def _local_mean(time: Array, reach: float) -> Callable[[Array], Array]:
    """The mean within `reach` of each time, over its two neighbours at least. Both ends get windows as long."""
    index, centre = np.arange(len(time)), np.clip(time, time[0] + reach, max(time[-1] - reach, time[0] + reach))
    first = np.minimum(np.searchsorted(time, centre - reach), np.maximum(index - 1, 0))
    end = np.maximum(np.searchsorted(time, centre + reach, side="right"), np.minimum(index + 2, len(time)))

    def mean(values: Array) -> Array:
        sums = np.r_[0.0, np.cumsum(values)]
        return (sums[end] - sums[first]) / (end - first)

    return mean
