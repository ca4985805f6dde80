"""From trajectories to a measured day: who drives along the road, on which grid, and what was left out."""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from solver import limits
from solver.analysis.day import Day
from solver.analysis.edie import Totals
from solver.analysis.road_line import RoadLine
from solver.analysis.tracks import Batch, Tracks, commonest
from solver.errors import ScenarioError
from solver.inputs.profiles import Array

_CELL, _FEWEST_CELLS, _MOST_CELLS = 20.0, 5, 100  # m
_INTERVALS = (5.0, 10.0, 30.0, 60.0, 300.0, 900.0, 3600.0)  # s
_MOST_INTERVALS = 2000
_PAUSE = 300.0  # s without anyone in the whole file
_PARKED = 180.0  # s
# What becomes of a vehicle. One that is seen more than once takes the first of these that applies.
_FATES = ("on the road", "not simulated", "running the other way", "crossing it", "off the road", "seen only once")


def _count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"


def _grid(tracks: Tracks, length: float, cell: float | None, interval: float | None) -> tuple[Array, Array, float]:
    """The edges in time and along the road, and the interval. The last interval ends with the recording."""
    if cell is None:
        cell = length / min(max(round(length / _CELL), _FEWEST_CELLS), _MOST_CELLS)
    if interval is None:
        shortest = max(tracks.duration / _MOST_INTERVALS, 0.95 * tracks.step)
        interval = next((each for each in _INTERVALS if each >= shortest), _INTERVALS[-1])
    cells, intervals = math.floor(length / cell + 1e-6), max(1, math.ceil(tracks.duration / interval - 1e-6))
    if cells < 1:
        raise ScenarioError(f"a cell of {cell:g} m is longer than the road's line, which has {length:.4g} m")
    if cells * intervals > limits.EDIE_CELLS:
        raise ScenarioError(
            f"{cells:,} cells of {cell:.3g} m by {intervals:,} intervals of {interval:g} s are more than the limit of "
            f"{limits.EDIE_CELLS:,}; take longer ones, or check the units of time and position"
        )
    return (
        np.append(np.arange(intervals) * interval, tracks.duration),
        np.arange(cells + 1, dtype=float) * cell,
        interval,
    )


class _Tally:
    """Adds up batch after batch. `class_of` gives each type's number in the totals, or -1."""

    def __init__(self, tracks: Tracks, line: RoadLine, reach: float, class_of: Any, totals: Totals) -> None:
        self.tracks, self.line, self.reach, self.class_of, self.totals = tracks, line, reach, class_of, totals
        self.fates = np.zeros(len(_FATES), int)
        self.oddities: Counter[str] = Counter()
        self.recorded = np.zeros(len(totals.time_edges), int)  # tracks that begin, less those that have ended

    def add(self, batch: Batch) -> None:
        same, gap, jump = self.tracks.breaks(batch)
        joined = same & ~gap & ~jump
        self.oddities.update(repeats=batch.repeats, gaps=int(gap.sum()), jumps=int(jump.sum()), moves=int(same.sum()))
        edges = self.totals.time_edges[:-1]
        np.add.at(self.recorded, np.searchsorted(edges, batch.time[np.append(True, ~joined)], "right") - 1, 1)
        np.add.at(self.recorded, np.searchsorted(edges, batch.time[np.append(~joined, True)], "right"), -1)

        track, vehicle = np.append(0, np.cumsum(~joined)), np.append(0, np.cumsum(~same))
        classes = self.class_of[commonest(track, batch.type, self.tracks.rank)][track]
        along, aside = self.line.locate(batch.x, batch.y)
        before, after, length = along[:-1], along[1:], self.totals.cell_edges[-1]
        near = joined & (np.abs(aside[:-1] + aside[1:]) <= 2 * self.reach)
        near &= (np.maximum(before, after) > 0) | ((before == 0) & (after == 0))
        near &= np.minimum(before, after) < length

        # A passage is an unbroken stay on the road. It is judged whole, since a standing vehicle's position jitters.
        turns = np.diff(near.astype(np.int8), prepend=0, append=0)
        first, last = np.flatnonzero(turns == 1), np.flatnonzero(turns == -1)
        ahead, across, lapse = (each[last] - each[first] for each in (along, aside, batch.time))
        jitter = np.clip(0.5 * lapse, 0.2, 2.0)
        crossing = np.abs(across) > np.maximum(np.abs(ahead), jitter)
        fate = np.select([crossing, ahead < -jitter, classes[first] < 0], [3, 2, 1], 0)
        self.oddities["parked"] += int(((fate == 0) & (ahead < jitter) & (lapse > _PARKED)).sum())

        best = np.full(vehicle[-1] + 1, 5)
        best[vehicle[:-1][joined]] = 4
        np.minimum.at(best, vehicle[first], fate)
        self.fates += np.bincount(best, minlength=len(_FATES))
        self.oddities["partly"] += len(np.unique(vehicle[first][(fate > 1) & (best[vehicle[first]] == 0)]))
        goes_on, within = np.concatenate([[False], joined, [False]]), (along > 0) & (along < length)
        sideways = (goes_on[first] & within[first]) | (goes_on[last + 1] & within[last])
        self.oddities["sideways"] += len(np.unique(vehicle[first][sideways & (fate == 0)]))
        used = np.flatnonzero(near)[np.repeat(fate == 0, last - first)]
        self.totals.add(classes[used], batch.time[used], batch.time[used + 1], along[used], along[used + 1])

    def unrecorded(self, interval: float) -> Any:
        """The intervals in which the recording must have been paused, and those in which it stops and resumes."""
        empty = np.cumsum(self.recorded)[:-1] == 0
        turns = np.diff(empty.astype(np.int8), prepend=0, append=0)
        paused = np.zeros(len(empty), bool)
        for first, stop in zip(np.flatnonzero(turns == 1), np.flatnonzero(turns == -1), strict=True):
            if (stop - first) * interval >= _PAUSE:
                paused[max(first - 1, 0) : stop + 1] = True
        return paused

    def account(self) -> str:
        total, used = int(self.fates.sum()), int(self.fates[0])
        if used == total:
            return f"Every vehicle is on the road: {total:,} in all."
        others = ", ".join(f"{count:,} {fate}" for fate, count in zip(_FATES[1:], self.fates[1:], strict=True) if count)
        return (
            f"Of {_count(total, 'vehicle')}, {used:,} {'is' if used == 1 else 'are'} on the road. Left out: {others}."
        )

    def remarks(self) -> list[str]:
        texts = {
            "partly": ("vehicle", "On the road, but left out while crossing it or running the other way: {}."),
            "sideways": ("vehicle", "Joining or leaving through a side of the strip, and counted only within it: {}."),
            "repeats": ("sample", "Left out, since the vehicle has another sample at the same time: {}."),
            "gaps": (
                "gap",
                f"A vehicle is not counted while it is unseen for over {self.tracks.longest_gap:.0f} s: {{}}.",
            ),
            "jumps": ("jump", "A vehicle is not counted while it jumps faster than any can drive: {}."),
            "parked": ("vehicle", "Counted as traffic, but never moving, and perhaps parked: {}."),
        }
        return [
            text.format(_count(count, thing)) for key, (thing, text) in texts.items() if (count := self.oddities[key])
        ]


def edie_day(
    tracks: Tracks,
    line: RoadLine,
    classes: Mapping[str, str | None],
    width: float = math.inf,
    cell_length: float | None = None,
    interval: float | None = None,
    progress: Callable[[float], None] = lambda fraction: None,
) -> Day:
    """The traffic along `line`, in a strip of this `width`. `classes` has None for a type that is left out."""
    time_edges, cell_edges, interval = _grid(tracks, line.length, cell_length, interval)
    names = sorted({name for name in classes.values() if name}, key=lambda n: (n != "motorcycle", n != "car", n))
    class_of = np.array([names.index(name) if (name := classes.get(each)) else -1 for each in tracks.types])
    totals = Totals(len(names), time_edges, cell_edges)
    tally = _Tally(tracks, line, width / 2, class_of, totals)
    for batch in tracks.batches(progress):
        tally.add(batch)
    if tally.oddities["jumps"] > tally.oddities["moves"] / 2:
        raise ScenarioError("most vehicles move faster than 360 km/h; check the units of time and position")
    if not totals.seconds.any():
        raise ScenarioError(f"no vehicle drives along the road's line. {tally.account()[:-1]}")

    notes = [tally.account(), *tally.remarks()]
    if (rest := line.length - cell_edges[-1]) > 0.05:
        notes.append(f"The last {rest:.3g} m of the road's line do not fill a cell, and are left out.")
    if (last := time_edges[-1] - time_edges[-2]) < 0.5 * interval:
        notes.append(f"The last interval rests on only {last:.3g} s of the recording.")
    if (backwards := totals.metres < 0).any():
        if jittering := int((totals.metres < -1e-6).sum()):
            notes.append(
                f"Traffic drifts backwards in {_count(jittering, 'cell')} of the maps, and counts as standing."
            )
        totals.metres[backwards] = 0.0
    if not 0.1 < (mean := totals.metres.sum() / totals.seconds.sum()) < 50:
        notes.append(f"The mean speed is {3.6 * mean:.3g} km/h. Check the units of time and position.")
    fields = totals.fields()
    if (paused := tally.unrecorded(interval)).any():
        notes.append(f"The file holds nobody for {paused.sum() * interval / 60:.0f} min, which count as not measured.")
        for values in fields:
            values[:, paused] = np.nan
    density, flow, speed = (
        {name: values[at] for at, name in enumerate(names) if totals.seconds[at].any()} for values in fields
    )
    edges, cell = np.arange(len(time_edges), dtype=float) * interval, float(cell_edges[1])
    return Day(
        tracks.source,
        edges,
        cell_edges[:-1],
        density,
        flow,
        speed,
        tracks.clock_start,
        notes=tuple(notes),
        cell_length=cell,
        origin=line.origin + cell / 2,
    )
