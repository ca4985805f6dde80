"""Numbers and clock times as people write them in cells."""

import re
import unicodedata
from datetime import date
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Cell: TypeAlias = str | float  # only a workbook gives floats


class Percentage(float):
    """A workbook's number that shows as a percentage: its value is the fraction, whatever the header says."""


class Numeral(NamedTuple):
    digits: str  # without grouping, and with a point for the mark
    mark: str  # the decimal mark that the cell proves, if any
    doubt: str  # the mark in "1,234" or "1.234", which may as well group thousands
    unit: str

    def value(self, decimal: str) -> float:
        return float(self.digits.replace(".", "") if self.doubt not in ("", decimal) else self.digits)


_NUMERAL = re.compile(r"([+-]?)([0-9](?:[0-9.,' ]*[0-9.])?|[.,][0-9]+)([eE][+-]?[0-9]+)? ?((?:%|[^\W\d]|/).*)?")
_DOUBTFUL = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_ANY_DOUBTFUL = re.compile(r"(?m)^[+-]?[1-9]\d{0,2}[.,]\d{3}$")
_SPELLINGS = (
    (re.compile(r"\d+|\d{1,3}([ ']\d{3})+"), ""),
    (re.compile(r"(\d*|\d{1,3}([ ']\d{3})+)\.\d*|\d{1,3}(,\d{2,3})*,\d{3}\.\d*|\d{1,3}(,\d{2,3})+,\d{3}"), "."),
    (re.compile(r"(\d*|\d{1,3}([ ']\d{3})+),\d+|\d{1,3}(\.\d{3})+,\d+|\d{1,3}(\.\d{3}){2,}"), ","),
)
_CLOCK = re.compile(
    r"(?:(?P<day>\d{1,4}[-/.]\d\d?[-/.]\d{1,4})[t ,]+)?(?P<first>\d{1,4}):(?P<second>[0-5]\d)"
    r"(?::(?P<third>[0-5]\d(?:[.,]\d+)?))? ?(?P<half>[ap]m)?"
    r"(?:z|(?: ?(?:[-+–]|to) ?\d\d?:?\d\d(?::\d\d)? ?(?:[ap]m)?))?"  # a zone, or the end of an interval
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAMED_DATE = re.compile(rf"^(?:(\d\d?)[- ])?({'|'.join(_MONTHS)})[a-z]*[-. ]+(?:(\d\d?),? )?(\d{{4}})")
_LONGEST = 80


def _plain(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).replace("−", "-").replace("’", "'")


def numeral(cell: str) -> Numeral | None:
    if len(cell) > _LONGEST or not (parts := _NUMERAL.fullmatch(_plain(cell))):
        return None
    sign, body, exponent, unit = parts.groups("")
    if not exponent and (doubt := _DOUBTFUL.fullmatch(body)):
        return Numeral(sign + body.replace(",", "."), "", doubt[1], unit)
    for pattern, mark in _SPELLINGS:
        if pattern.fullmatch(body):
            digits = re.sub(f"[^0-9{mark}]", "", body).replace(",", ".")
            return Numeral(sign + digits + exponent, mark, "", unit)
    return None


def plain_column(cells: list[Any], point_is_decimal: bool) -> NDArray[np.float64] | None:
    """The usual column, read quickly: nothing but numbers, with one mark that is surely the decimal one."""
    try:
        text = "\n".join(cells)
        marks = text.count("."), text.count(",")
        sure = not any(marks) or (point_is_decimal and marks[0]) or max(marks) > len(_ANY_DOUBTFUL.findall(text))
        if not sure or all(marks) or "_" in text or text.count("\n") >= len(cells):
            return None
        return np.array(text.replace(",", ".").split("\n"), dtype=float)
    except (TypeError, ValueError):
        return None


class Clock(NamedTuple):
    seconds: float  # since midnight, or since the start of the calendar where the date is ISO
    day: str  # a date that is not ISO, whose day and month could be either way round
    short: bool  # "08:15", which is hours and minutes or minutes and seconds


def _year_first(named: re.Match[str]) -> str:
    return f"{named[4]}-{_MONTHS.index(named[2]) + 1}-{named[1] or named[3]}"


def clock(cell: Cell) -> Clock | None:
    if not isinstance(cell, str) or len(cell) > _LONGEST or ":" not in (text := _plain(cell).lower()):
        return None
    if not (parts := _CLOCK.fullmatch(_NAMED_DATE.sub(_year_first, text))):
        return None
    hours, day = int(parts["first"]), parts["day"] or ""
    if parts["half"]:
        hours = hours % 12 + (12 if parts["half"] == "pm" else 0)
    seconds = 3600 * hours + 60 * int(parts["second"]) + float((parts["third"] or "0").replace(",", "."))
    if re.match(r"\d{4}", day):
        try:
            return Clock(seconds + 86400 * date(*map(int, re.split("[-/.]", day))).toordinal(), "", False)
        except ValueError:
            return None
    return Clock(seconds, day, not (day or parts["third"] or parts["half"]))
