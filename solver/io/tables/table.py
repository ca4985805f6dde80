"""Finding the table among the rows: its header, and the data beneath."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice, zip_longest
from pathlib import Path

from solver import limits
from solver.errors import ScenarioError
from solver.io.files import decode, read_bytes
from solver.io.tables.cells import ROWS_PER_PAUSE, Row, text_rows, workbook_rows
from solver.io.tables.headers import is_number, is_unit, meaning_of
from solver.io.tables.numerals import Cell

SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm")
_HEADER_WITHIN = 100  # rows
_COLUMNS_JUDGED = 100  # enough to know a header by
_REMARK = re.compile(r"(?i)#(?![a-z/0]+[!?]|n/a)|(grand |sub)?(totals?|sum|mean|average|median|min|max|std)\W*$")


@dataclass(frozen=True, eq=False)
class Table:
    source: str  # the file's name
    sheet: str  # empty for text
    separator: str  # empty for a workbook
    names: list[str]  # empty where a column has none
    rows: list[Row]
    left_out: dict[int, str]  # why, by line

    def column(self, index: int) -> list[Cell]:
        return [cells[index] if index < len(cells) else "" for _, cells in self.rows]

    def title(self, index: int) -> str:
        return f"“{self.names[index][:60]}”" if self.names[index] else f"column {index + 1}"

    def place(self, line: int) -> str:
        return f"{'line' if self.separator else 'row'} {line}"


def _texts(row: Row) -> list[str]:
    return [" ".join(cell.split()) if isinstance(cell, str) else f"{cell:g}" for cell in row.cells]


def _understood(names: list[str]) -> tuple[int, int]:
    """How many different things the names stand for, and how many have a unit."""
    meanings = [
        meaning for name in names[:_COLUMNS_JUDGED] if (meaning := meaning_of(name)).quantity or meaning.vehicle
    ]
    return len({meaning[:2] for meaning in meanings}), sum(meaning.unit is not None for meaning in meanings)


def _stacked(upper: list[str], lower: list[str]) -> list[str]:
    """Two header rows as one. A merged cell above spans the empty ones to its right."""
    names, group = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        group = above or (group if below else "")
        names.append(f"{group} {below}".strip())
    return names


def _is_units(texts: list[str]) -> bool:
    texts = texts[:_COLUMNS_JUDGED]
    return 2 * sum(map(is_unit, texts)) > len(texts) - texts.count("")


def _find_header(rows: list[Row], numbers: list[int]) -> int | None:
    best, found = (-1, 0), None
    for index, row in enumerate(rows[: min(len(numbers), _HEADER_WITHIN)]):
        texts = _texts(row)
        if numbers[index] > 1 or len(texts) - texts.count("") < 2:
            continue
        known = _understood(texts)[0]
        gap = next((gap for gap, count in enumerate(numbers[index + 1 :]) if count > 1), None)
        # Names that mean nothing to us are a header only above all the data.
        plausible = known > 1 or not (any(count > 1 for count in numbers[:index]) or numbers[index])
        if gap is not None and plausible and not (found == index - 1 and _is_units(texts)) and (known, -gap) > best:
            best, found = (known, -gap), index
    return found


def _names_and_start(rows: list[Row], numbers: list[int]) -> tuple[list[str], int]:
    at = _find_header(rows, numbers)
    if at is None:
        start = next(index for index, count in enumerate(numbers) if count > 1)
        return [""] * len(rows[start].cells), start
    names, start = _texts(rows[at]), at + 1
    if at and rows[at - 1].line == rows[at].line - 1:
        above = _texts(rows[at - 1])[: len(names)]
        grouped = _stacked(above, names)
        only_classes = all(meaning_of(text).vehicle and not meaning_of(text).rest for text in above if text)
        if only_classes or _understood(grouped)[0] > _understood(names)[0]:
            names = grouped
    while not numbers[start]:
        below = _texts(rows[start])
        stacked = _stacked(names, below)
        if not (_is_units(below) or _understood(stacked) > _understood(names)):
            break
        names, start = stacked, start + 1
    return names, start


def _table(source: str, sheet: str, separator: str, rows: list[Row], pause: Callable[[], None]) -> Table | None:
    numbers = []
    for row in rows[: _HEADER_WITHIN + 10]:
        pause()
        numbers.append(len(list(islice(filter(is_number, row.cells), 2))))  # two make it a row of data
    if not any(count > 1 for count in numbers):
        return None
    names, start = _names_and_start(rows, numbers)
    if not separator:
        names += [""] * (max(len(row.cells) for row in rows) - len(names))
    data, left_out = [], {}
    for count, row in enumerate(rows[start:]):
        if count % ROWS_PER_PAUSE == 0:
            pause()
        first = next(cell for cell in row.cells if cell != "")
        if isinstance(first, str) and _REMARK.match(first):
            left_out[row.line] = "a comment" if first.startswith("#") else f"a summary, “{first[:20]}”"
        elif len(row.cells) > len(names) and any(row.cells[len(names) :]):
            left_out[row.line] = "more cells than the header has, as when a decimal comma splits a number"
        else:
            data.append(row)
    return Table(source, sheet, separator, names, data, left_out)


def parse(data: bytes, source: str, pause: Callable[[], None] = lambda: None) -> list[Table]:
    """The table in a text, or those on the sheets of a workbook. `pause` is called often, and may raise to cancel."""
    if len(data) > limits.TABLE_BYTES:
        raise ScenarioError(f"{source} is larger than the limit of {limits.TABLE_BYTES // 10**6} MB")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ScenarioError(f"{source} is an old or a password-protected workbook: save it as plain xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        sheets, separator = workbook_rows(data, source, pause), ""
    else:
        rows, separator = text_rows(decode(data), source, pause)
        sheets = {"": rows}
    if not any(sheets.values()):
        raise ScenarioError(f"{source} is empty")
    tables = [table for sheet, rows in sheets.items() if (table := _table(source, sheet, separator, rows, pause))]
    if not tables:
        formulas = "" if separator else "; formulas count only once a spreadsheet program has saved their values"
        raise ScenarioError(f"{source} has no rows of data: a table needs two columns of numbers{formulas}")
    return tables


def read(path: Path, pause: Callable[[], None] = lambda: None) -> list[Table]:
    return parse(read_bytes(path, limits.TABLE_BYTES), path.name, pause)
