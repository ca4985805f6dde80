"""From and until when each row of a count sheet counts."""

import re
from typing import Any

import numpy as np

from solver.clock import DAY, HOUR
from solver.errors import ScenarioError
from solver.inputs.profiles import Array
from solver.io.tables.counts.sequence import split
from solver.io.tables.counts.times import Times
from solver.io.tables.headers import unit_named
from solver.io.tables.reader import Reader
from solver.io.tables.vocabulary import says

_LENGTHS = ("15 min", "5 min", "30 min", "1 h", "1 min", "30 s", "10 s")


def _length_named(reader: Reader, text: Any) -> float:
    """Seconds, from "15 min" or a number."""
    found = re.fullmatch(r"(\d{1,9}(?:\.\d+)?) ?(\D*)", str(text).strip())
    if not found or not (unit := unit_named(found[2] or "s", "time")) or float(found[1]) / unit.per_si < 1e-3:
        raise ScenarioError(f"{reader.table.source}: --interval takes a time such as 15min or 900, not {text!r:.40}")
    return round(float(found[1]) / unit.per_si, 6)


def length_asked(reader: Reader, text: str, usual: str = "") -> float:
    """The user's `interval` in seconds. Without a `usual` one, it has to be given."""
    given = [str(reader.choices["interval"]).strip()] if "interval" in reader.choices else []
    answer = (reader.offer if usual else reader.ask)("interval", text, list(dict.fromkeys([*_LENGTHS, *given])), usual)
    reader.settle()
    return _length_named(reader, answer)


def usual_step(times: Array) -> tuple[float, float]:
    """The step between most of the times, and the part of the steps that are like it; 0 and 0 for one time."""
    if not (steps := np.sort(np.diff(np.unique(times[~np.isnan(times)])))).size:
        return 0.0, 0.0
    usual = float(steps[(len(steps) - 1) // 2])
    return usual, float(np.mean(np.abs(steps - usual) <= 0.1 * usual))


def bins(reader: Reader, times: Array, rows: Any) -> tuple[Array, Array]:
    """The interval that each vehicle falls into."""
    hours = len(np.unique(times[rows] // HOUR))
    usual = "1 min" if hours <= 4 else "5 min" if hours <= 48 else "15 min"
    length = length_asked(reader, "The interval to count into", usual)
    reader.details.append(f"Each row is one vehicle, and they are counted into intervals of {length:g} s.")
    return times // length * length, (times // length + 1) * length


def _stamp(reader: Reader, times: Times, stamps: Array, even: bool) -> str:
    name = reader.table.names[reader.index("time")]
    named = "end" if says(name, "end") and not says(name, "start") else "start"
    first_to_last_hour = times.hours and stamps[0] % DAY == HOUR and stamps[-1] % DAY == 0 and len(stamps) > 1
    evident = (even and not first_to_last_hour) if times.clock or times.since_epoch else stamps[0] == 0
    text, answers = "A time could mark the start or the end of its count", ["start", "end"]
    if evident or says(name, "start") or says(name, "end"):
        return reader.offer("stamp", "Which end of its count a time marks", answers, named)
    return reader.ask("stamp", text, answers)


def _between_stamps(reader: Reader, times: Times, stamps: Array) -> tuple[Array, Array]:
    """The intervals of one series, from its different times in rising order."""
    steps, (usual, share) = np.diff(stamps), usual_step(stamps)
    if "interval" in reader.choices or not steps.size:
        text = "How long each count lasts" if steps.size else "With one count, nothing tells how long its interval is"
        usual = length_asked(reader, text)
        gaps, even = ~np.isclose(steps, usual, rtol=1e-6), True
    else:
        # Several long steps in a row are longer intervals. One alone is a break in the counting.
        as_before = np.r_[False, np.isclose(steps[1:], steps[:-1], rtol=1e-3)]
        alone = ~as_before & ~np.r_[as_before[1:], False]
        gaps = (steps > 1.5 * usual) & alone & (share >= 0.5) & (times.clock or times.since_epoch)
        even = np.allclose(steps[~gaps], usual, rtol=1e-3)
        if gaps.any() and (np.abs(steps[~gaps] - usual) > 0.1 * usual).any():
            apart = f"from {steps.min():g} s to {steps.max():g} s apart"
            length_asked(reader, f"The times are {apart}, and do not tell how long a count lasts")
        if not even:
            reader.notes.append(f"The intervals are uneven, from {steps[~gaps].min():g} s to {steps[~gaps].max():g} s.")
        if gaps.any():
            count = f"{gaps.sum():,} gap{'s' * int(gaps.sum() > 1)}"
            reader.notes.append(f"Each count is taken to last {usual:g} s, which leaves {count} with no demand.")
    for tick in (60, 1) if times.clock and even and usual >= 300 and "stamp" not in reader.choices else ():
        if not ((stamps + tick) % usual).any():
            reader.details.append(f"Each time is the last {'minute' if tick == 60 else 'second'} of its interval.")
            return stamps + tick - usual, stamps + tick
    if _stamp(reader, times, stamps, even) == "start":
        last = usual if not steps.size or gaps[-1] else steps[-1]
        return stamps, np.r_[np.where(gaps, stamps[:-1] + usual, stamps[1:]), stamps[-1] + last]
    first = usual if not steps.size or gaps[0] else steps[0]
    return np.r_[stamps[0] - first, np.where(gaps, stamps[1:] - usual, stamps[:-1])], stamps


def _closed(start: Array, end: Array) -> tuple[Array, Array]:
    """07:00-07:14 and 07:01-07:15 are both a quarter of an hour."""
    for tick in (60, 1):
        if not ((end - start + tick) % (300 if tick == 60 else 60)).any():
            return (start, end + tick) if not (start % (300 if tick == 60 else 60)).any() else (start - tick, end)
    return start, end


def _without_summaries(reader: Reader, start: Array, end: Array, rows: Any) -> Any:
    """The rows, less those such as 07:00-08:00 that sum up several others."""
    order = np.unique(np.c_[start[rows], end[rows]], axis=0)
    lengths = order[:, 1] - order[:, 0]
    short = order[lengths <= np.sort(lengths)[(len(lengths) - 1) // 2]]
    within = np.searchsorted(np.sort(short[:, 1]), end[rows], "right") - np.searchsorted(short[:, 0], start[rows])
    summary = np.zeros(len(start), dtype=bool)
    summary[rows] = within > 1
    reader.skip(summary, reader.index("time"), ", which sums up other rows")
    return rows[within <= 1]


def intervals(reader: Reader, times: Times, series: Any, rows: Any) -> tuple[Array, Array]:
    """NaN for a row that is not taken. Within a series, two intervals are the same or do not overlap."""
    start, end = np.full(len(rows), np.nan), np.full(len(rows), np.nan)
    stated = not np.isnan(times.end[rows]).all()
    if stated:
        empty = rows & ~(times.end > times.start)
        reader.skip(empty, reader.index("end" if "end" in reader.columns else "time"), ", which ends no interval")
        rows = rows & ~empty
    for together in split(series, np.flatnonzero(rows)):
        if stated:
            together = _without_summaries(reader, times.start, times.end, together)
            pair = times.start[together], times.end[together]
            start[together], end[together] = _closed(*pair) if times.clock else pair
        else:
            stamps, at = np.unique(times.start[together], return_inverse=True)
            start[together], end[together] = (each[at] for each in _between_stamps(reader, times, stamps))
        together = together[np.lexsort((end[together], start[together]))]
        first, second = together[:-1], together[1:]
        apart = (start[second] >= end[first]) | ((start[second] == start[first]) & (end[second] == end[first]))
        for row in second[~apart][:1]:
            reader.refuse("this interval overlaps an earlier one, so vehicles would be counted twice", row)
    reader.require(~np.isnan(start))
    return start, end
