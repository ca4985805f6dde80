"""The part of a long record to run: a day, the peak hour, or other hours."""

from datetime import date
from typing import Any

import numpy as np

from solver.clock import DAY, HOUR, clock_time
from solver.inputs.profiles import Array
from solver.inputs.road import LONGEST_TIME
from solver.io.tables.clocks import clock
from solver.io.tables.counts.times import Times
from solver.io.tables.reader import Reader

_PEAKS = {"peak": (0, DAY), "morning-peak": (0, DAY / 2), "evening-peak": (DAY / 2, DAY)}


def _day(reader: Reader, times: Times, start: Array, weight: Array, rows: Any) -> Any:
    days, at = np.unique(start[rows] // DAY, return_inverse=True)
    if not (times.day > 0).any():
        if "day" in reader.choices:
            reader.notes.append(f"It has no dates to take {reader.choices['day']!s:.40} from, so all is taken.")
        return rows
    if len(days) == 1 and "day" not in reader.choices:
        return rows
    dates = [str(date.fromordinal(int(np.clip(day, 1, date.max.toordinal())))) for day in days]
    text, period = f"It covers {len(days):,} days, from {dates[0]} to {dates[-1]}", reader.choices.get("period", "all")
    if period in _PEAKS or (period == "all" and np.ptp(start[rows]) < LONGEST_TIME - DAY):
        answer = reader.offer("day", text, ["all", "busiest", *dates], "all")
    else:
        answer = reader.ask("day", f"{text}; take one", [*dates[:1], "busiest", *dates[1:]])
        reader.settle()
    if answer == "all":
        return rows
    place = int(np.bincount(at, weight[rows]).argmax()) if answer == "busiest" else dates.index(answer)
    reader.details.append(f"{dates[place]} is taken, of {len(days):,} day{'s' * (len(days) > 1)}.")
    return rows & (start // DAY == days[place])


def _peak(start: Array, end: Array, weight: Array, hours: tuple[float, float]) -> float | None:
    """The start of the busiest hour that is made of whole intervals."""
    by_start, by_end = np.argsort(start), np.argsort(end)
    firsts = np.unique(start[(start % DAY >= hours[0]) & (start % DAY < hours[1]) & (end - start <= HOUR)])
    points = (start == end).all()
    ended = np.r_[0, np.cumsum(weight[by_end])][
        np.searchsorted(end[by_end], firsts + HOUR, "left" if points else "right")
    ]
    before = np.r_[0, np.cumsum(weight[by_start])][np.searchsorted(start[by_start], firsts)]
    return float(firsts[np.round(ended - before, 6).argmax()]) if firsts.size else None


def _suggested(start: Array, end: Array) -> list[str]:
    """Each spell of unbroken counting, and each hour."""
    order = np.argsort(start)
    start, end = start[order], np.maximum.accumulate(end[order])
    breaks = np.flatnonzero(start[1:] - end[:-1] > HOUR)
    spells = list(zip(start[np.r_[0, breaks + 1]], end[np.r_[breaks, -1]], strict=True)) if breaks.size else []
    hours = [(hour, hour + HOUR) for hour in np.unique(start[end <= (start // HOUR + 1) * HOUR] % DAY // HOUR) * HOUR]
    return [
        f"{clock_time(first)}-{clock_time(last)}" for first, last in (*spells[:24], *hours) if 0 < last - first < DAY
    ]


def chosen_period(reader: Reader, times: Times, start: Array, end: Array, weight: Array) -> Any:
    """A mask of the rows to take. `weight` is how much traffic each row has; a flow's point ends where it starts."""
    rows = _day(reader, times, start, weight, ~np.isnan(start))
    if end[rows].max() - start[rows].min() <= HOUR and "period" not in reader.choices:
        return rows
    hours = _PEAKS if times.clock else {"peak": _PEAKS["peak"]}
    peaks = {
        name: first for name in hours if (first := _peak(start[rows], end[rows], weight[rows], hours[name])) is not None
    }
    answers = ["all", *peaks, *(_suggested(start[rows], end[rows]) if times.clock else [])]
    given = str(reader.choices.get("period", "")).strip()
    answers += [given] * bool(times.clock and (found := clock(given)) and found.end > found.start)
    answer = reader.offer("period", "The hours to take", list(dict.fromkeys(answers)), "all")
    if answer == "all":
        return rows
    if answer in peaks:
        first, last = peaks[answer], peaks[answer] + HOUR
        reader.details.append(f"The {answer.replace('-', ' ')} hour is taken.")
    else:
        wanted = clock(answer)
        assert wanted
        midnight = start[rows].min() // DAY * DAY
        midnight += DAY * (midnight + wanted.end <= start[rows].min())
        first, last = midnight + wanted.start, midnight + wanted.end
    if not (rows := rows & (start >= first) & (end <= last)).any():
        reader.refuse(f"no whole interval lies within {answer}")
    return rows
