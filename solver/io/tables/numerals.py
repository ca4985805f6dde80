"""Numbers as people write them in cells."""

import re
import unicodedata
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
LONGEST_CELL = 80


def normalised(cell: str) -> str:
    """The text with its digits, minus signs and apostrophes in their plain forms."""
    return unicodedata.normalize("NFKC", cell).replace("−", "-").replace("’", "'")


def numeral(cell: str) -> Numeral | None:
    """The parts of a written number, or None if the cell holds none."""
    if len(cell) > LONGEST_CELL or not (parts := _NUMERAL.fullmatch(normalised(cell))):
        return None
    sign, body, exponent, unit = parts.groups("")
    if not exponent and (doubt := _DOUBTFUL.fullmatch(body)):
        return Numeral(sign + body.replace(",", "."), "", doubt[1], unit)
    for pattern, mark in _SPELLINGS:
        if pattern.fullmatch(body):
            digits = re.sub(f"[^0-9{mark}]", "", body).replace(",", ".")
            return Numeral(sign + digits + exponent, mark, "", unit)
    return None


def is_whole_but_grouped(cells: list[Cell]) -> bool:
    """Whether counts such as 990 stand beside ones such as 1.400, and nothing else has a mark."""
    found = [each for cell in cells if isinstance(cell, str) and (each := numeral(cell))]
    large = any(not each.doubt and each.value(".") >= 100 for each in found)
    return large and any(each.doubt for each in found) and not any(each.mark for each in found)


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
