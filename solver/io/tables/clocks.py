"""Clock times, intervals and dates as people write them in cells."""

import math
import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from solver.clock import DAY, HOUR
from solver.io.tables.numerals import LONGEST_CELL, Cell, normalised

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
    r"(\d{1,4}([-/.])\d\d?\2(?:\d{4}|\d\d?)"
    rf"|\d\d?(?:st|nd|rd|th)?[- /]?{_MONTH}[- /,]*(?:\d{{4}}|\d\d)|{_MONTH}[- ]+\d\d?(?:st|nd|rd|th)?,? \d{{4}})"
    r"(?:$|[t ,_]+)"
)
_TIME = re.compile(
    r"(?P<hours>\d{1,4})(?:(?P<mark>[:.h])(?P<minutes>[0-5]\d)(?:[:.](?P<seconds>[0-5]\d(?:[.,]\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|(?P<word>h|hrs?|wib|wita?|uhr|น\.?))?"
)
_ZONE = re.compile(r" ?(?:z|utc|gmt|([-+])(\d\d)(?::?(\d\d))?)$")
_UNTIL = r" ?(?:[-–—~]+|to|s/d|s\.d\.?|às|as|à|a(?= )) ?"
_SPAN = re.compile(rf"(\d+(?:\.\d+)?){_UNTIL}(\d+(?:\.\d+)?)")
_BEFORE_END = re.compile(rf"(?<=[\dmzct])(?:{_UNTIL}| ?[,/] ?)")
# A spreadsheet counts days from here, so it holds 24:15 as a quarter past midnight on the first of January 1900.
_SPREADSHEET_DAYS = {"1899-12-30": 0, "1899-12-31": 0} | {f"1900-01-{day:02}": day for day in range(1, 32)}


class Clock(NamedTuple):
    start: float  # seconds since midnight
    end: float = math.nan  # where the cell holds an interval
    day: str = ""  # the date, as it is written
    short: bool = False  # "08:15", which is hours and minutes or minutes and seconds
    zone: float = math.nan  # seconds ahead of UTC


def _seconds(time: re.Match[str], half: str | None) -> float:
    hours = int(time["hours"]) % 12 + 12 * (half == "p") if half and int(time["hours"]) <= 12 else int(time["hours"])
    return HOUR * hours + 60 * int(time["minutes"] or 0) + float((time["seconds"] or "0").replace(",", "."))


def _interval(first: re.Match[str], last: re.Match[str]) -> tuple[float, float]:
    """In "11:45-12:00 PM" only one end says which half of the day it is. The shortest reading is the one meant."""
    either = [None] if not (first["half"] or last["half"]) else ["a", "p"]
    starts, ends = (
        [_seconds(time, half) for half in ([time["half"]] if time["half"] else either)] for time in (first, last)
    )
    if either == [None] and 12 * HOUR <= starts[0] < 13 * HOUR and HOUR <= ends[0] <= 2 * HOUR:  # "12:45-1:00"
        return starts[0], ends[0] + 12 * HOUR
    pairs = [(start, end + DAY * (end < start)) for start in starts for end in ends]
    return min(pairs, key=lambda pair: pair[1] - pair[0])


@lru_cache(maxsize=8192)
def _time_of_day(text: str, dated: bool) -> Clock | None:
    times = [_TIME.fullmatch(part) for part in re.split(rf"(?<=[\dm.hsrb]){_UNTIL}(?=\d)", text, maxsplit=1)]
    if not (first := times[0]) or not (last := times[-1]):
        return None
    # 7.15 and 7 are numbers, unless something says otherwise.
    dotted = (
        first["mark"] and last["mark"] and (dated or len(times) > 1 or last["word"] not in (None, "h", "hr", "hrs"))
    )
    marked = {first["mark"], last["mark"]} & {":", "h"} or (len(times) > 1 and first["word"] and last["word"])
    if not (dotted or marked or first["half"] or last["half"] or first["seconds"]):
        return None
    short = first["mark"] == ":" and not (dated or any(time["seconds"] or time["half"] for time in (first, last)))
    start, end = _interval(first, last) if len(times) > 1 else (_seconds(first, first["half"]), math.nan)
    return Clock(start, end, "", short)


def _text(cell: Cell) -> str:
    return " ".join(normalised(cell).lower().split()) if isinstance(cell, str) and len(cell) <= LONGEST_CELL else ""


def day_of(cell: Cell) -> str:
    """The date in a cell that holds nothing else; otherwise empty."""
    return found[1] if (found := _DATE.fullmatch(_text(cell))) else ""


def clock(cell: Cell) -> Clock | None:
    """A time of day or an interval, perhaps after a date. Both ends of an interval may have one."""
    text = _text(cell)
    return _after_date(text) or _between_dates(text.removeprefix("[").rstrip("])"))


def _between_dates(text: str) -> Clock | None:
    if not (dated := _DATE.match(text)):
        return None
    for mark in _BEFORE_END.finditer(text, dated.end()):
        first, last = _after_date(text[: mark.start()]), _after_date(text[mark.end() :])
        if first and last and first.day and last.day and math.isnan(first.end) and math.isnan(last.end):
            end = last.start + (first.zone - last.zone if math.isfinite(first.zone - last.zone) else 0)
            # The order of day and month is not settled yet. The shortest reading is the one meant.
            dates = [(calendar_day(first.day, order), calendar_day(last.day, order)) for order in (True, False)]
            ends = [end + DAY * (until - since).days for since, until in dates if since and until]
            if ends := [each for each in ends if each >= first.start]:
                return first._replace(end=min(ends))
    return None


def _after_date(text: str) -> Clock | None:
    day, zone = "", math.nan
    if dated := _DATE.match(text):
        day, text = dated[1], text[dated.end() :]
        # After "08:00", "-08:15" is the end of an interval. A zone follows seconds, or a T.
        found = _ZONE.search(text)
        if found and (found[1] != "-" or dated[0][-1] == "t" or text[: found.start()].count(":") == 2):
            zone = float(f"{found[1] or '+'}1") * (HOUR * int(found[2] or 0) + 60 * int(found[3] or 0))
            text = text[: found.start()]
    if not text[:1].isdigit() or not (time := _time_of_day(text, bool(day))):
        return None
    if day in _SPREADSHEET_DAYS:
        return Clock(time.start + DAY * _SPREADSHEET_DAYS[day])
    return Clock(time.start, time.end, day, time.short, zone)


def span(cell: Cell) -> tuple[float, float] | None:
    """Two plain numbers, as in "7-8" or "0700-0715"."""
    return (float(found[1]), float(found[2])) if (found := _SPAN.fullmatch(_text(cell))) else None


@lru_cache(maxsize=4096)
def calendar_day(day: str, day_first: bool) -> date | None:
    """The date that `day_of` or `clock` found, or None where it does not exist in this order."""
    try:
        if not (numbers := re.fullmatch(r"(\d+)([-/.])(\d+)\2(\d+)", day)):
            from dateutil import parser

            return parser.parse(day, dayfirst=True).date()
        # dateutil would swap a day and a month that do not fit, and so mix two orders in one column.
        first, second, third = map(int, numbers.group(1, 3, 4))
        if len(numbers[1]) > 2:
            year, month, number = first, second, third
        else:
            year = third + 2000 * (third < 100)
            number, month = (first, second) if day_first or numbers[2] == "." else (second, first)
        return date(year - 543 * (2500 < year < 2700), month, number)  # Thailand counts Buddhist years
    except (ValueError, OverflowError):
        return None
