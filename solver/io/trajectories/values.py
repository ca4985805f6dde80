"""Numbers, times and units in the cells of trajectories."""

import math
import re
from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np

from solver.clock import DAY
from solver.errors import ScenarioError
from solver.inputs.profiles import Array
from solver.io.tables.clocks import calendar_day, clock
from solver.io.tables.headers import unit_named
from solver.io.tables.numerals import numeral
from solver.io.tables.vocabulary import plain

_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d{1,6})?")
_MINUTES = re.compile(r"(\d{1,3}):([0-5]\d[.,]\d+)")  # how a spreadsheet shows a time with a fraction of a second
_GROUPED = re.compile(r"-?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?")  # as in NGSIM's downloads
_MOST_KEPT = 200_000


def number(cell: str, decimal: str = ".") -> float:
    """NaN if the cell holds none."""
    found = numeral(cell.strip())
    return found.value(decimal) if found and not found.unit else math.nan


def numbers(cells: Any, decimal: str) -> Array:
    """A column, with NaN where it holds no number."""
    if isinstance(cells, np.ndarray) and cells.dtype == float:
        return cells

    def one(cell: str) -> float:
        if decimal == "." and _GROUPED.fullmatch(cell):
            return float(cell.replace(",", ""))
        try:
            if "_" not in cell and (decimal == "." or "." not in cell):
                return float(cell.replace(decimal, "."))
        except ValueError:
            pass
        return number(cell, decimal)

    return np.fromiter(map(one, cells), float, len(cells))


class ClockTimes:
    """Reads times of day, with or without a date, as seconds after the midnight of the first date that it meets."""

    def __init__(self, day_first: bool) -> None:
        self._day_first = day_first
        self._known: dict[str, float] = {}
        self._first_day: date | None = None
        self.dated = self.of_day = False

    def _on(self, day: date | None, seconds: float) -> float:
        if day is None:
            return math.nan
        self._first_day, self.dated, self.of_day = self._first_day or day, True, True
        return (day - self._first_day).days * DAY + seconds

    def _one(self, cell: str) -> float:
        cell = cell.strip()
        if _ISO.fullmatch(cell):
            seconds = 3600 * int(cell[11:13]) + 60 * int(cell[14:16]) + float(cell[17:])
            return self._on(calendar_day(cell[:10], True), seconds)
        if short := _MINUTES.fullmatch(cell):
            return 60 * int(short[1]) + float(short[2].replace(",", "."))
        if not (found := clock(cell)):
            return math.nan
        self.of_day = True
        return self._on(calendar_day(found.day, self._day_first), found.start) if found.day else found.start

    def __call__(self, cells: Sequence[str]) -> Array:
        if len(self._known) > _MOST_KEPT:
            self._known.clear()
        self._known.update({cell: self._one(cell) for cell in dict.fromkeys(cells) if cell not in self._known})
        return np.fromiter(map(self._known.__getitem__, cells), float, len(cells))


def is_clock(cell: str) -> bool:
    """Whether a cell is written as a time of day."""
    return math.isnan(number(cell)) and not math.isnan(ClockTimes(True)([cell])[0] if "/" not in cell else 0.0)


def positive(name: str, answer: object, quantity: str) -> float:
    """A length or a time in SI, from a number or from text such as "2 min"."""
    found = numeral(str(answer).strip())
    unit = unit_named(found.unit, quantity) if found and found.unit else None
    if not found or (found.unit and not unit) or not 1e-6 <= float(found.digits) <= 1e9:
        example = "5 or 1min" if quantity == "time" else "20 or 100ft"
        raise ScenarioError(f"the {name} must be a number above 0, such as {example}, not {answer!r:.40}")
    return float(found.digits) / (unit.per_si if unit else 1.0)


def seconds_in(unit: str) -> float | None:
    """The length of a unit of time, which may be a rate of frames such as "25fps"."""
    if rate := re.fullmatch(r"(?i)(.+?) ?(fps|hz)", unit.strip()):
        return 1 / positive("rate of frames", rate[1], "time")
    if re.fullmatch("ms|msec|milliseconds?", plain(unit)):
        return 1e-3
    return 1 / found.per_si if (found := unit_named(unit, "time")) else None


def metres_in(unit: str) -> float | None:
    """The length of a unit of position, which may be the size of a pixel such as "0.05m"."""
    if unit.strip()[:1].isdigit():
        return positive("size of a pixel", unit, "position")
    return 1 / found.per_si if (found := unit_named(unit, "position")) else None
