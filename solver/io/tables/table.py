"""Finding the table among the rows: its header, and the data beneath."""

import gzip
import io
import re
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest
from pathlib import Path

from solver import limits
from solver.errors import ScenarioError
from solver.io.files import decode, protect, read_bytes
from solver.io.tables.cells import ROWS_PER_PAUSE, Row, require_room, text_rows
from solver.io.tables.clocks import clock, day_of, span
from solver.io.tables.headers import is_number, is_unit, meaning_of
from solver.io.tables.numerals import Cell
from solver.io.tables.times_across import turned
from solver.io.tables.workbook import SIGNATURES, Sheet, workbook_sheets

PACKED = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".gz")  # a small file of these kinds can be slow to read
SUFFIXES = (".csv", ".tsv", ".txt", ".dat", *PACKED)
GZIP = b"\x1f\x8b"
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
    above: Sequence[Row] = ()  # the titles and the header
    hidden: frozenset[int] = frozenset()  # the lines that a workbook hides
    details: tuple[str, ...] = ()  # how its layout was understood

    def column(self, index: int) -> list[Cell]:
        return [cells[index] if index < len(cells) else "" for _, cells in self.rows]

    def sample(self, index: int) -> list[Cell]:
        """Up to a few hundred of a column's cells, from all along it and without the empty ones."""
        some = self.rows[:: len(self.rows) // 200 + 1]
        found = [cells[index] for _, cells in some if index < len(cells) and cells[index] != ""]
        return found or [cell for cell in self.column(index) if cell != ""][:200]

    def mostly(self, index: int, test: Callable[[Cell], object]) -> bool:
        cells = self.sample(index)
        return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)

    def title(self, index: int) -> str:
        return f"“{self.names[index][:60]}”" if self.names[index] else f"column {index + 1}"

    def place(self, line: int) -> str:
        return f"{'line' if self.separator else 'row'} {line}"


def text_of(cell: Cell) -> str:
    """The cell as text, with single spaces."""
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"


def texts_of(row: Row) -> list[str]:
    """The text of each cell of the row."""
    return [text_of(cell) for cell in row.cells]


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
        names.append(below if group == below else f"{group} {below}".strip())
    return names


def _is_units(texts: list[str]) -> bool:
    texts = texts[:_COLUMNS_JUDGED]
    return 2 * sum(map(is_unit, texts)) > len(texts) - texts.count("")


def _find_header(rows: list[Row], numbers: list[int]) -> int | None:
    best, found = (-1, 0), None
    for index, row in enumerate(rows[: min(len(numbers), _HEADER_WITHIN)]):
        texts = texts_of(row)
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
    names, start = texts_of(rows[at]), at + 1
    while at and rows[at - 1].line == rows[at].line - 1:
        above = texts_of(rows[at - 1])[: len(names)]
        grouped = _stacked(above, names)
        only_classes = all(meaning_of(text).vehicle and not meaning_of(text).rest for text in above if text)
        # A title spans the whole table, so it tells no two columns apart.
        tells_apart = len(set(grouped) - {""}) > len(set(names) - {""}) and len(above) - above.count("") > 1
        if not (only_classes or tells_apart or _understood(grouped)[0] > _understood(names)[0]):
            break
        names, at = grouped, at - 1
    while not numbers[start]:
        below = texts_of(rows[start])
        stacked = _stacked(names, below)
        if len(below) - below.count("") == 1 and below[0] and not _is_units(below):
            break  # the heading of a block
        tells_apart = len(set(stacked) - {""}) > len(set(names) - {""})
        if not (_is_units(below) or tells_apart or _understood(stacked) > _understood(names)):
            break
        names, start = stacked, start + 1
    return names, start


def _numbers_in(rows: list[Row], pause: Callable[[], None]) -> list[int]:
    """For each of the first rows: 2 if it is data, 1 if it holds a number, and otherwise 0."""
    numbers = []
    for _, cells in rows[: _HEADER_WITHIN + 10]:
        pause()
        count = len(list(islice(filter(is_number, cells), 2)))
        count *= not (count and 2 not in numbers and _numbers_classes(cells))
        # "7-8" beside a count is an hour. A header may hold many such, as ranges of speed.
        numbers.append(2 if count == 1 and any(map(span, cells[:5])) else count)
    if 2 * numbers.count(2) < numbers.count(1):
        # A list of vehicles or of days has one number in a row, beside a class or a date.
        listed = [
            count == 1 and len(cells) - cells.count("") > 1 and any(map(_labels_a_row, cells[:_COLUMNS_JUDGED]))
            for count, (_, cells) in zip(numbers, rows, strict=False)
        ]
        if 2 * sum(listed) >= len(numbers) - 1:
            return [count + more for count, more in zip(numbers, listed, strict=True)]
    return numbers


def _numbers_classes(cells: list[Cell]) -> bool:
    """Whether a row is a header such as "Time, 1, 2, 3", which knows the classes by their numbers."""
    texts = [text_of(cell) for cell in cells[:_COLUMNS_JUDGED]]
    codes = [float(text) for text in texts if re.fullmatch("[0-9][0-9]?", text)]
    timed = any(meaning_of(text).quantity == "time" and not meaning_of(text).rest for text in texts[:5])
    return timed and len(codes) == sum(map(is_number, texts)) > 2 and codes == sorted(set(codes)) and codes[0] <= 1


def _labels_a_row(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(clock(cell) or day_of(cell) or meaning_of(cell).names)


def _table(source: str, sheet: str, separator: str, found: Sheet, pause: Callable[[], None]) -> Table | None:
    rows, details = found.rows, []
    if across := turned(rows, source):
        rows, details = across, ["The times run across the columns, so each cell is read as a row."]
    numbers = _numbers_in(rows, pause)
    if not any(count > 1 for count in numbers):
        return None
    names, start = (texts_of(rows[0]), 1) if across else _names_and_start(rows, numbers)
    if not separator:
        names += [""] * (max(len(row.cells) for row in rows) - len(names))
    require_room(len(rows) - start, len(names), source)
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
    return Table(source, sheet, separator, names, data, left_out, rows[:start], found.hidden, tuple(details))


def _unpacked(data: bytes, source: str) -> bytes:
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.TABLE_BYTES + 1)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise ScenarioError(f"{source} is gzipped, but damaged or cut short") from None
    if len(data) > limits.TABLE_BYTES:
        raise ScenarioError(f"{source} unpacks to more than the limit of {limits.TABLE_BYTES // 10**6} MB")
    return data


def parse(data: bytes, source: str, pause: Callable[[], None] = lambda: None) -> list[Table]:
    """The table in a text, or those on the sheets of a workbook. `pause` is called often, and may raise to cancel."""
    if len(data) > limits.TABLE_BYTES:
        raise ScenarioError(f"{source} is larger than the limit of {limits.TABLE_BYTES // 10**6} MB")
    if data.startswith(GZIP):
        data = _unpacked(data, source)
    if data.startswith(SIGNATURES):
        sheets, separator = workbook_sheets(data, source, pause), ""
    else:
        rows, separator = text_rows(decode(data), source, pause)
        sheets = {"": Sheet(rows)}
    if not any(sheet.rows for sheet in sheets.values()):
        raise ScenarioError(f"{source} is empty")
    tables = [table for name, sheet in sheets.items() if (table := _table(source, name, separator, sheet, pause))]
    if not tables:
        formulas = "" if separator else "; formulas count only once a spreadsheet program has saved their values"
        raise ScenarioError(f"{source} has no rows of data: a table needs two columns of numbers{formulas}")
    return tables


def read(path: Path, pause: Callable[[], None] = lambda: None) -> list[Table]:
    """The tables in a file, which from now on no output may replace."""
    tables = parse(read_bytes(path, limits.TABLE_BYTES), path.name, pause)
    protect(path)
    return tables
