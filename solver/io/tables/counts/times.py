"""The time of each row of a count sheet, in seconds."""

import math
import re
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from solver.clock import DAY, HOUR
from solver.inputs.profiles import Array
from solver.io.tables import series
from solver.io.tables.cells import ROWS_PER_PAUSE
from solver.io.tables.clocks import Clock, calendar_day, clock, day_of, span
from solver.io.tables.counts.columns import is_date, unknown_words
from solver.io.tables.headers import UNITS, meaning_of
from solver.io.tables.numerals import Cell
from solver.io.tables.reader import Reader
from solver.io.tables.vocabulary import says, words_of

_NOTATIONS = {"h.min": 100, "hhmm": 1}  # what turns 7.15 or 715 into the digits of hours and minutes
_SPREADSHEET_EPOCH = date(1899, 12, 30).toordinal()
_LONGEST_RECORD = 1e7  # s; larger numbers count from 1970, or from a spreadsheet's first day
_UNREAD = Clock(math.nan)


class Times(NamedTuple):
    start: Array  # since midnight, or in the sheet's own count of time; NaN in a row that is skipped
    end: Array  # NaN where the sheet does not state it
    day: Array  # the date's ordinal, or 0
    clock: bool  # times of day
    hours: bool = False  # and written as whole hours

    @property
    def since_epoch(self) -> bool:
        return not self.clock and bool(np.nanmin(self.start) > _LONGEST_RECORD)


def _as_clock(numbers: Array, notation: str) -> Array:
    digits = np.round(numbers * _NOTATIONS[notation], 6)
    valid = (digits == np.round(digits)) & (digits >= 0) & (digits <= 2400) & (digits % 100 < 60)
    return np.where(valid, digits // 100 * HOUR + digits % 100 * 60, np.nan)


def _variety(times: Array) -> int:
    return len(np.unique(np.round(np.diff(np.unique(times)), 6)))


def _notation(numbers: Array, cells: Sequence[Cell], in_hours: bool) -> str:
    """Whether plain numbers are clock times, as in 7.45, 8.00 or 0745, 0800."""
    for notation, padded in (("h.min", r"0\d[.,]\d\d"), ("hhmm", r"0\d\d\d")):
        seconds = _as_clock(numbers, notation)
        if np.isnan(seconds).any() or (seconds % 300).any() or seconds.max() < HOUR:
            continue
        quarters = not in_hours and not (seconds % 900).any() and (seconds % 1800).any()
        steadier = _variety(seconds) < _variety(numbers)
        if quarters or steadier or any(re.match(padded + r"(?!\d)", str(cell)) for cell in cells):
            return notation
    return ""


def _numbers(reader: Reader, index: int) -> tuple[Array, Array]:
    cells = reader.table.column(index)
    if not reader.table.mostly(index, span):
        return reader.numbers(index, "time")[0], np.full(len(cells), np.nan)
    first, last = np.array([span(cell) or (math.nan, math.nan) for cell in cells]).T
    return first, last


def _from_numbers(reader: Reader, index: int) -> Times:
    name, (start, end) = reader.table.names[index], _numbers(reader, index)
    if "end" in reader.columns:
        end = _numbers(reader, reader.index("end"))[0]
    reader.skip(np.isnan(start), index)
    reader.require(~np.isnan(start))
    for numbers in (start, end):
        series.check_range(reader, "time", numbers, 1e12, "of its units")
    every, none = np.r_[start, end][~np.isnan(np.r_[start, end])], np.zeros(len(start))
    stated, given = meaning_of(name, "time").unit, str(reader.choices.get("time_unit", "")).strip().lower()
    in_hours = stated == UNITS["time"]["h"]
    if stated is None or in_hours:
        notation = given or _notation(every, reader.table.sample(index), in_hours and says(name, "quantity.time"))
        if notation in _NOTATIONS:
            reader.offer(
                "time_unit", f"The times under {reader.title('time')}", [*_NOTATIONS, *UNITS["time"]], notation
            )
            reader.skip(np.isnan(_as_clock(start, notation)), index)
            return Times(_as_clock(start, notation), _as_clock(end, notation), none, True)
    whole_hours = not (every % 1).any() and every.min() >= 0 and every.max() <= 24
    hour_of_day = says(name, "hour") and not says(name, "quantity.time") and "t" not in words_of(name)
    hour_of_day = hour_of_day or (stated is None and (end - start == 1).any()) or "minute" in reader.columns
    if whole_hours and hour_of_day and (in_hours or given in ("", "h")):
        minutes = 60 * reader.numbers(reader.index("minute"))[0] if "minute" in reader.columns else 0.0
        return Times(HOUR * start + minutes, HOUR * end, none, True, "minute" not in reader.columns)
    if reader.table.mostly(index, span):
        unit = reader.units["time"] = reader.unit(index, "time")
        start = start / unit.per_si
    else:
        serial = (
            {"timestamp", "datetime", "date"} & {*words_of(name)} and is_date(every.min() // 1) and np.ptp(every) < 400
        )
        told, start = len(reader.notes), reader.values("time", lambda _: "day" if serial and (every % 1).any() else "")
        unit = reader.units["time"]
        if not unknown_words(name):  # "Start time" needs no remark
            reader.notes[told:] = [note for note in reader.notes[told:] if "is read as" not in note]
    end = end / unit.per_si
    series.check_range(reader, "time", start, 1e12, "s")
    if unit == UNITS["time"]["day"] and np.nanmin(start) > _LONGEST_RECORD:
        start, end = np.round(start, 3), np.round(end, 3)  # such large numbers carry rounding
        days = start // DAY
        return Times(start - DAY * days, end - DAY * days, np.minimum(days, 1e6) + _SPREADSHEET_EPOCH, True)
    # Nobody means a road that is empty for three hours or more.
    of_day = unit == UNITS["time"]["h"] and whole_hours and every.min() >= 3
    return Times(start, end, none, bool(of_day), bool(of_day))


def _ordinals(reader: Reader, days: Sequence[str]) -> Array:
    """NaN for a date that does not exist, and 0 where there is none."""
    written = [day for day in dict.fromkeys(days) if day]
    readings = {
        order: {day: found.toordinal() for day in written if (found := calendar_day(day, order == "day-first"))}
        for order in ("day-first", "month-first")
    }
    most = max(map(len, readings.values()))
    possible = [order for order, dates in readings.items() if len(dates) == most]
    possible.sort(key=lambda order: np.ptp([*readings[order].values()] or [0]))
    order = possible[0]
    if readings["day-first"] != readings["month-first"]:
        example = next(day for day in written if len({dates.get(day) for dates in readings.values()}) > 1)
        text = f"A date such as {example} is not written year first"
        if "date_order" in reader.choices or (len(possible) > 1 and len(written) > 1):
            order = reader.ask("date_order", text, list(dict.fromkeys([*possible, *readings])))
            reader.settle()
        elif len(possible) > 1:  # one date, whose order changes no number
            order = reader.offer("date_order", text, possible, order)
    return np.array([readings[order].get(day, math.nan) if day else 0.0 for day in days])


def _date_text(cell: Cell) -> str:
    if found := clock(cell):
        return found.day or "?"
    if day_of(cell) or not is_date(cell):
        return day_of(cell) or "?"
    digits = str(cell).removesuffix(".0")
    return (
        f"{digits[:4]}-{digits[4:6]}-{digits[6:]}"
        if len(digits) == 8
        else str(date.fromordinal(int(digits) + _SPREADSHEET_EPOCH))
    )


def _date_column(reader: Reader) -> Array:
    indices = reader.columns["date"]
    if len(indices) == 3:
        parts = zip(*map(reader.table.column, indices), strict=True)
        days = ["-".join(str(part).removesuffix(".0") for part in each) for each in parts]
    else:
        texts = {cell: _date_text(cell) for cell in set(reader.cells("date"))}
        days = [texts[cell] for cell in reader.cells("date")]
    ordinals = _ordinals(reader, days)
    reader.skip(np.isnan(ordinals), indices[-1])
    return ordinals


def _clocks(reader: Reader, index: int) -> list[Clock]:
    cells = reader.table.column(index)
    read = {}
    for count, cell in enumerate(set(cells)):
        if count % ROWS_PER_PAUSE == 0:
            reader.pause()
        # A workbook gives the date alone for a time at midnight.
        read[cell] = clock(cell) or (Clock(0.0, day=day_of(cell)) if day_of(cell) else _UNREAD)
    return [read[cell] for cell in cells]


def _in_minutes(reader: Reader, clocks: list[Clock], start: Array, ranges: bool) -> bool:
    """Whether 08:15 is minutes and seconds. That is in doubt only for a stopwatch, which starts near 0 or passes 24."""
    words = words_of(reader.table.names[reader.index("time")])
    if "ss" in words or "hh" in words:
        return "ss" in words and "hh" not in words
    example = reader.cells("time")[next(row for row, each in enumerate(clocks) if each.short)]
    text, answers = f"Times such as {example} could be in hours or in minutes", ["h:min", "min:s"]
    first, last = np.nanmin(start), np.nanmax(start)
    doubtful = "date" not in reader.columns and not ranges and ((first < HOUR and last < 22 * HOUR) or last > 30 * HOUR)
    if not doubtful and "time_unit" not in reader.choices:
        return reader.offer("time_unit", f"How to read {example}", answers, "h:min") != "h:min"
    return reader.ask("time_unit", text, answers, "h:min") != "h:min"


def _from_clocks(reader: Reader, index: int) -> Times:
    clocks = _clocks(reader, index)
    start, end, zone = np.array([(each.start, each.end, each.zone) for each in clocks]).T
    day = _ordinals(reader, [each.day for each in clocks])
    start[np.isnan(day) | ((day == 0) & (day > 0).any())] = np.nan
    reader.skip(np.isnan(start), index)
    reader.require(~np.isnan(start))
    if "end" in reader.columns:
        end = np.array([each.start for each in _clocks(reader, reader.index("end"))])
        end = np.where((end < start) & (start >= 12 * HOUR) & (start < 13 * HOUR) & (end >= HOUR), end + 12 * HOUR, end)
    if len(np.unique(zone[~np.isnan(zone)])) > 1:  # the clocks change during the record
        shift = np.nan_to_num(zone[np.nanargmin(start + DAY * day - zone)] - zone)
        start, end = start + shift, end + shift
    short = all(each.short for each in clocks if each is not _UNREAD)
    if short and _in_minutes(reader, clocks, start, not np.isnan(end).all()):
        return Times((start - np.nanmin(start)) / 60, (end - np.nanmin(start)) / 60, day, False)
    return Times(start, end, day, True)


def times_of(reader: Reader) -> Times:
    """The time of each row, from clock times or plain numbers."""
    index = reader.index("time")
    written = reader.table.mostly(index, lambda cell: clock(cell) or day_of(cell))
    times = (_from_clocks if written else _from_numbers)(reader, index)
    if "duration" in reader.columns and np.isnan(times.end).all():
        lasting = reader.index("duration")
        times = times._replace(end=times.start + reader.numbers(lasting)[0] / reader.unit(lasting, "time").per_si)
    elif times.clock:
        times = times._replace(end=np.where(times.end < times.start, times.end + DAY, times.end))
    if "date" in reader.columns and times.clock and not (times.day > 0).any():
        times = times._replace(day=_date_column(reader))
    usable = ~np.isnan(times.start + times.day)
    reader.require(usable)
    return times._replace(start=np.where(usable, times.start, np.nan), day=np.nan_to_num(times.day))
