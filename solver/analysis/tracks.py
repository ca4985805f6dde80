"""The trajectories of one file: their samples in seconds and metres, and what is known of them as a whole."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from solver.analysis.road_line import LocalPlane
from solver.analysis.samples import Samples
from solver.clock import DAY
from solver.inputs.profiles import Array

Space = Literal["road", "plane", "degrees"]  # what positions are: distances along the road, x and y, or on the globe
_LONGEST_GAP = 10.0  # s, or five usual steps if that is more
_FASTEST, _SCATTER = 100.0, 5.0  # m/s and m: a longer move is a jump, as when a number passes to another vehicle
_STEP_BINS = np.geomspace(1e-4, 1e6, 1001)
_OUTLINE = np.linspace(0, 1, 5)
_PLOTTED = 60_000  # points


class Batch(NamedTuple):
    """Whole vehicles, each in order of time."""

    vehicle: Any
    type: Any
    time: Array  # s from the start of the recording
    x: Array  # m
    y: Array
    repeats: int  # samples left out, since their vehicle has another at the same time


def commonest(groups: Any, types: Any, rank: Any) -> Any:
    """For each run of equal `groups`, numbered from 0, its commonest type. A tie goes to the lowest `rank`.

    Trackers change their mind about a vehicle from frame to frame. Type 0, which is none, wins only where it is alone.
    """
    starts = np.flatnonzero(np.append(True, (np.diff(groups) != 0) | (np.diff(types) != 0)))
    pairs, which = np.unique(groups[starts].astype(np.int64) * len(rank) + types[starts], return_inverse=True)
    votes = np.bincount(which, np.diff(starts, append=len(groups)))
    group, kind = np.divmod(pairs, len(rank))
    order = np.lexsort((rank[kind], -votes * (kind > 0), group))
    return kind[order][np.append(True, np.diff(group[order]) != 0)]


@dataclass(eq=False)
class Tracks:
    source: str  # the file's name
    samples: Samples  # in the file's own units
    space: Space
    types: list[str]  # as the file writes them; the first is empty
    start: float  # of the recording, in the file's own unit
    duration: float  # s
    seconds: float = 1.0  # in the file's unit of time
    metres: float = 1.0  # in its unit of length
    plane: LocalPlane | None = None  # for degrees
    past_midnight: bool = False  # times are times of day, and those before `start` belong to the next day
    clock_start: float | None = None
    layout: str = ""  # the name of a known one
    notes: list[str] = field(default_factory=list)
    # Found by `survey`:
    step: float = 0.0  # s, the usual time between two samples
    vehicles: dict[str, int] = field(default_factory=dict)  # by type, how many mostly have it
    outlines: Array = field(default_factory=lambda: np.zeros((0, 5, 3)))  # [vehicle, five samples, time or x or y]
    plotted: Array = field(default_factory=lambda: np.zeros((0, 3)))  # time, x, y; NaN between vehicles

    @property
    def rank(self) -> Any:
        """Of each type in the alphabet, which unlike its number does not depend on the order of the rows."""
        return np.argsort(np.argsort(self.types))

    def batches(self, progress: Callable[[float], None]) -> Iterator[Batch]:
        for raw in self.samples.batches(progress):
            time = (raw["time"] - self.start) * self.seconds
            time = time % DAY if self.past_midnight else time
            same = np.diff(raw["vehicle"]) == 0
            if (same & (np.diff(time) <= 0)).any():
                order = np.lexsort((time, raw["vehicle"]))
                if (same & (np.diff(time[order]) == 0)).any():
                    order = np.lexsort((self.rank[raw["type"]], raw["y"], raw["x"], time, raw["vehicle"]))
                order = order[np.append(True, ~same | (np.diff(time[order]) > 0))]
                raw, time = raw.take(order), time[order]
            metres = (raw["x"] * self.metres, raw["y"] * self.metres)
            x, y = self.plane.metres(raw["y"], raw["x"]) if self.plane else metres
            yield Batch(raw["vehicle"].copy(), raw["type"].copy(), time, x, y, len(same) + 1 - len(time))

    @property
    def longest_gap(self) -> float:
        """In s. Nothing is assumed about a vehicle that is not seen for longer."""
        return max(_LONGEST_GAP, 5 * self.step)

    def breaks(self, batch: Batch) -> tuple[Any, Any, Any]:
        """Between each sample and the next: whether it is the same vehicle, and if so, a gap, or else a jump."""
        same, lapse = np.diff(batch.vehicle) == 0, np.diff(batch.time)
        gap = same & (lapse > self.longest_gap)
        return same, gap, same & ~gap & (np.hypot(np.diff(batch.x), np.diff(batch.y)) > _FASTEST * lapse + _SCATTER)

    def survey(self, progress: Callable[[float], None]) -> None:
        steps, vehicles = np.zeros(len(_STEP_BINS) + 1, int), np.zeros(len(self.types), int)
        outlines, plotted = [], []
        # A large file is plotted by some of its vehicles, each with some of its samples.
        every = max(1, int(np.sqrt(self.samples.count / _PLOTTED)))
        stride = max(1, round(self.samples.count / _PLOTTED / every))
        for batch in self.batches(progress):
            new = np.append(True, np.diff(batch.vehicle) != 0)
            firsts, number = np.flatnonzero(new), np.cumsum(new) - 1
            lasts = np.append(firsts[1:], len(new)) - 1
            steps += np.bincount(np.searchsorted(_STEP_BINS, np.diff(batch.time)[~new[1:]]), minlength=len(steps))
            vehicles += np.bincount(commonest(number, batch.type, self.rank), minlength=len(vehicles))
            points = np.column_stack([batch.time, batch.x, batch.y])
            outlines.append(points[firsts[:, None] + ((lasts - firsts)[:, None] * _OUTLINE).astype(int)])
            last = np.append(new[1:], True)
            shown = (number % every == 0) & (last | ((np.arange(len(new)) - firsts[number]) % stride == 0))
            _, gap, jump = self.breaks(batch)
            piece = np.cumsum(new | np.append(False, jump | (gap & (np.diff(batch.time) > 12 * _LONGEST_GAP))))[shown]
            plotted.append(np.insert(points[shown], np.flatnonzero(np.diff(piece, append=-1)) + 1, np.nan, axis=0))
        if steps.any():
            self.step = float(_STEP_BINS[min(np.searchsorted(np.cumsum(steps), steps.sum() / 2), len(_STEP_BINS) - 1)])
        self.vehicles = {name: int(count) for name, count in sorted(zip(self.types, vehicles, strict=True))}
        self.outlines, self.plotted = np.concatenate(outlines), np.concatenate(plotted)

    def in_metres(self, written: Array) -> Array:
        """Points as the user gives them (a distance, x and y, or latitude and longitude) as [point, x or y]."""
        if self.plane:
            return np.column_stack(self.plane.metres(written[:, 0], written[:, 1]))
        return np.column_stack([written[:, 0], np.zeros(len(written))]) if self.space == "road" else written

    def written(self, points: Array) -> str:
        """Points in metres as the user would give them."""
        if self.plane:
            return " ".join(f"{a:.7f},{b:.7f}" for a, b in zip(*self.plane.degrees(*points.T), strict=True))
        columns = 1 if self.space == "road" else 2
        return " ".join(",".join(f"{round(each, 2) + 0.0:.12g}" for each in point[:columns]) for point in points)
