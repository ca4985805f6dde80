"""The interval of each row of a detector table, on one regular grid."""

from typing import Any, NamedTuple

import numpy as np

from solver import limits
from solver.clock import DAY
from solver.inputs.profiles import Array
from solver.io.tables.counts.intervals import length_asked
from solver.io.tables.counts.period import chosen_period
from solver.io.tables.counts.times import times_of
from solver.io.tables.reader import Reader
from solver.io.tables.vocabulary import says

_JITTER = 0.3  # of an interval: a logger's clock may be this far off


class Timing(NamedTuple):
    slots: Any  # by row: the number of its interval, or −1 if it is not taken
    interval: float
    clock_start: float | None


def _over_midnight(start: Array) -> Array:
    """Without dates, a record begins after its longest pause."""
    times = np.unique(start[~np.isnan(start)])
    first = times[np.diff(times, prepend=times[-1] - DAY).round(3).argmax()]
    return np.where(start < first, start + DAY, start)


def _interval(reader: Reader, start: Array, end: Array, series: Any) -> float:
    """The usual step of a series' times. Detectors need not all report at the same second."""
    order = np.lexsort((start, series))
    steps = np.diff(start[order])[np.diff(series[order]) == 0]
    steps = np.sort(steps[steps > 1e-6])
    if "interval" in reader.choices:
        return length_asked(reader, "How long each interval lasts")
    if not steps.size:
        reader.refuse("no detector has more than one time")
    usual = steps[(len(steps) - 1) // 2]
    lengths = (end - start)[end > start]
    usual = np.median(lengths) if lengths.size and np.median(lengths) < 0.6 * usual else usual
    near = steps[np.abs(steps - usual) < _JITTER * usual]
    mean = float(near.mean()) if near.size else float(usual)
    # Times that were rounded or logged late still belong to a round interval.
    return float(round(mean)) if abs(mean - round(mean)) < 0.005 * mean else float(f"{mean:.9g}")


def timing_of(reader: Reader, series: Any, rows: Any, ends_marked: bool) -> Timing:
    """`series` numbers each row's detector, lane and class. With `ends_marked`, a time is the end of its interval."""
    times = times_of(reader)
    start = np.where(rows, times.start + DAY * times.day, np.nan)
    reader.require(rows := ~np.isnan(start))
    if times.clock and not times.day.any():
        start = _over_midnight(start)
    interval = _interval(reader, start[rows], (start + times.end - times.start)[rows], series[rows])
    name = reader.table.names[reader.index("time")]
    usual = "end" if ends_marked or (says(name, "end") and not says(name, "start")) else "start"
    if reader.offer("stamp", "Which end of its interval a time marks", ["start", "end"], usual) == "end":
        start = start - interval
    if np.nanmax(start) - np.nanmin(start) > DAY and times.day.any() and "day" not in reader.choices:
        reader.note("It covers more than 24 hours, and all of them are taken.", "take one date", "day", "busiest")
    weight = np.ones(len(start))
    for role in (role for role in reader.columns if role.endswith("flow") and len(reader.columns[role]) == 1):
        weight += np.nan_to_num(reader.numbers(reader.index(role), "flow")[0]).clip(0)
    rows = chosen_period(reader, times, start, start + interval, weight)
    place = (start - (first := start[rows].min())) / interval
    if (count := place[rows].max() + 1) > limits.DAY_INTERVALS:
        reason = f"its times span {count:,.0f} intervals of {interval:g} s, and the limit is {limits.DAY_INTERVALS:,}"
        reader.refuse(
            f"{reason}. Take a part with --day or --period, or look for a wrong time", int(np.nanargmax(start))
        )
    place -= (shift := np.median((place[rows] + 0.5) % 1 - 0.5))
    off = rows & (np.abs(place - np.rint(place)) > _JITTER)
    if 10 * off.sum() > rows.sum():
        reason = f"the times are not in steps of {interval:g} s, and a day needs intervals of one length"
        reader.refuse(reason, int(off.argmax()))
    reader.skip(off, reader.index("time"), f", between the steps of {interval:g} s")
    slots = np.where(rows & ~off, np.rint(np.nan_to_num(place)), -1).astype(int)
    return Timing(slots, interval, float(round(first + shift * interval, 3) % DAY) if times.clock else None)
