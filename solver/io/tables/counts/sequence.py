"""What only the order of the rows tells: midnight, the afternoon on a 12-hour clock, and the repeated autumn hour."""

from datetime import date
from typing import Any

import numpy as np

from solver.clock import DAY, HOUR
from solver.inputs.profiles import Array
from solver.io.tables.counts.times import Times
from solver.io.tables.reader import Reader

_AUTUMN = (3, 4, 9, 10, 11)  # months, in either hemisphere


def split(keys: Any, rows: Any) -> list[Any]:
    """The `rows` of each key, in their own order."""
    rows = rows[np.argsort(keys[rows], kind="stable")]
    return np.split(rows, np.flatnonzero(np.diff(keys[rows])) + 1) if len(rows) else []


def _shift(reader: Reader, times: Array, dated: bool) -> Array:
    """What to add to the times of day of one series, which are in the order of the sheet."""
    steps, none = np.diff(times), np.zeros(len(times))
    drops, usual = steps < 0, np.median(steps[steps > 0]) if (steps > 0).any() else HOUR
    passed = np.r_[0, np.cumsum(drops)]
    if drops.sum() == 1 and times.min() >= HOUR and times.max() < 13 * HOUR:
        at = int(drops.argmax())
        if steps[at] + DAY / 2 <= usual:
            reader.details.append("The times after 12:59 are in the afternoon.")
            return passed * DAY / 2
        even = np.isin(steps[~drops], (0, usual)).all()  # or else the rows are merely out of order
        if even and 0 < at < len(steps) - 1 and times[at + 1] < min(times[0], 7 * HOUR):
            reader.notes.append("The times fall back once, so the later rows are taken to be in the afternoon.")
            return passed * DAY / 2
    forward = steps % DAY
    if drops.any() and forward.max() <= DAY / 2 and (forward[drops] <= (usual if dated else DAY / 2)).all():
        return passed * DAY
    ordered = np.unique(times)
    if dated or ordered[-1] >= DAY or not (gaps := np.diff(ordered)).size or gaps.max() <= DAY / 2:
        return none
    if drops.any() or ordered[0] + DAY - ordered[-1] <= min(usual, HOUR):  # the rows were sorted or shuffled
        return np.where(times <= ordered[gaps.argmax()], DAY, 0.0)
    return none


def _autumn_shift(reader: Reader, times: Array) -> Array:
    """An hour more, from the second time that the clock shows the same hour of an autumn night."""
    shift = np.zeros(len(times))
    _, first, counts = np.unique(times, return_index=True, return_counts=True)
    again = np.ones(len(times), dtype=bool)
    again[first] = False
    hours = np.unique(times[again] // HOUR)
    if counts.max() > 2 or 4 * again.sum() > len(times) + 4 * (len(times) > 4) or (np.diff(hours) < 300 * 24).any():
        return shift
    for hour in hours:
        day, within = date.fromordinal(int(hour // 24)), times // HOUR == hour
        if day.month in _AUTUMN and hour % 24 in (23, 0, 1, 2, 3) and 2 * (within & again).sum() == within.sum():
            shift += HOUR * ((within & again) | (times // HOUR > hour))
            reader.notes.append(f"The hour from {hour % 24:02.0f}:00 on {day} comes twice, as the clocks go back.")
    return shift


def in_sequence(reader: Reader, times: Times, series: Any, rows: Any, repeats: bool) -> Times:
    """The times of `rows`, counted from the start of the calendar, or from the first midnight where there is no date.

    `series` numbers the rows that belong together. With `repeats`, several of them may have one time.
    """
    if not times.clock:
        return times
    shift, dated = DAY * times.day, bool((times.day > 0).any())
    for together in split(series, np.flatnonzero(rows)):
        # A date that is written beside the times may be that of the survey's start.
        days = split(times.day, together) if "date" in reader.columns or not dated else []
        for day in (each for each in days if len(each) > 1):
            shift[day] += _shift(reader, times.start[day], dated)
        if dated and not repeats:
            shift[together] += _autumn_shift(reader, times.start[together] + shift[together])
    return times._replace(start=times.start + shift, end=times.end + shift)
