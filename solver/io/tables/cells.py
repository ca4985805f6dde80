"""From delimited text or a workbook to rows of cells."""

import csv
import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from datetime import date, timedelta
from typing import Any, NamedTuple

from solver import limits
from solver.errors import ScenarioError
from solver.io.tables.headers import is_number
from solver.io.tables.numerals import Cell, Percentage

_SAMPLE_LINES, _SAMPLE_COLUMNS = 120, 100
ROWS_PER_PAUSE = 2000


class Row(NamedTuple):
    line: int
    cells: list[Cell]


def _kept(rows: Iterable[Row], name: str, pause: Callable[[], None]) -> list[Row]:
    """The rows that hold something, within the limits."""
    kept, cells = [], 0
    for count, row in enumerate(rows):
        if count % ROWS_PER_PAUSE == 0:
            pause()
        if row.cells.count("") < len(row.cells):
            kept.append(row)
            cells += len(row.cells)
            if len(row.cells) > limits.TABLE_COLUMNS:
                raise ScenarioError(f"{name} has more than the limit of {limits.TABLE_COLUMNS:,} columns")
            if cells > limits.TABLE_CELLS:
                raise _too_many_cells(name)
    return kept


def _too_many_cells(name: str) -> ScenarioError:
    return ScenarioError(f"{name} has more than the limit of {limits.TABLE_CELLS:,} cells")


def _split(text: str, separator: str) -> Iterator[Row]:
    lines = (found[0] for found in re.finditer(r"[^\n]*\n|[^\n]+", text))  # StringIO would hold it four times over
    if separator == " ":
        for line, words in enumerate(lines, start=1):
            if len(words) > csv.field_size_limit():
                raise csv.Error(f"line {line} is far too long")
            # A unit in brackets stays with its name, and the "#" of numpy's header is no column.
            cells = re.findall(r'"[^"]*"|(?:^# )?\S+(?: [(\[][^()\[\]]*[)\]])?', words)
            yield Row(line, [cell.strip('"') for cell in cells])
        return
    reader, line = csv.reader(lines, delimiter=separator, skipinitialspace=True), 1
    try:
        for cells in reader:
            if reader.line_num > line and any(cell.count(separator) > 1 and "\n" in cell for cell in cells):
                spilt = "\n".join(cells).split("\n")[1:]
                if any(sum(map(is_number, part.split(separator))) > 1 for part in spilt):
                    raise csv.Error  # it has swallowed rows of data
            yield Row(line, [cell.strip() for cell in cells])
            line = reader.line_num + 1
    except csv.Error:
        raise csv.Error(f'line {line}: a cell is far too long, or its quote (") is never closed') from None


def _separator_of(text: str) -> str:
    sample = "\n".join(line[:2000] for line in text.lstrip()[:200_000].split("\n")[:_SAMPLE_LINES])
    scores = {}
    for separator in "\t;|, ":
        try:
            rows = [
                [is_number(cell) for cell in row.cells[:_SAMPLE_COLUMNS] if cell != ""]
                for row in _split(sample, separator)
            ]
        except csv.Error:
            return separator  # reading it all will name the line
        data = [row for row in rows if sum(row) > 1]
        scores[separator] = len(data), -sum(row.count(False) for row in data)
    most = max(scores.values())[0]
    if not most:
        return max(",;\t", key=sample.count)
    # Decimal commas and the spaces in a note split rows too, so the rarer marks come first.
    return next((mark for mark in "\t;|" if scores[mark][0] > most / 2), max(", ", key=scores.__getitem__))


def _cells_in(text: str, separator: str) -> int:
    """Roughly, without splitting."""
    if separator != " ":
        return text.count("\n") + text.count(separator)
    # Spaces also pad the columns, so only those before a number count.
    indented = text.startswith(" ") + text.count("\n ")
    return text.count("\n") - indented + sum(text.count(f" {first}") for first in "-0123456789")


def text_rows(text: str, name: str, pause: Callable[[], None]) -> tuple[list[Row], str]:
    """The rows, and the separator."""
    if len(re.findall(r"[\0-\x08\x0e-\x19]", text[:2000])) > 3:
        raise ScenarioError(f"{name} is not a table: Hetaro reads CSV and xlsx")
    text = re.sub(r"(?m)^```\w*$", "", text) if "```" in text else text
    if declared := re.match(r'(?i)"?sep=([,;|\t])"?(?=\n)', text):
        text = text[declared.end() :]
    separator = declared[1] if declared else _separator_of(text)
    if _cells_in(text, separator) > limits.TABLE_CELLS:
        raise _too_many_cells(name)
    try:
        return _kept(_split(text, separator), name, pause), separator
    except csv.Error as error:
        raise ScenarioError(f"{name}, {error}") from None


def _cell_of(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool):
        # A % in quotes is only a label.
        return Percentage(value) if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or "") else float(value)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return "" if value is None else value.isoformat() if isinstance(value, date) else str(value).strip()


def _filled_cells(archive: Any) -> int:
    """Roughly, and a hundred times sooner than openpyxl would tell."""
    count = 0
    for name in archive.namelist():
        with archive.open(name) as part:
            while count <= limits.TABLE_CELLS and (chunk := part.read(1 << 20)):
                count += chunk.count(b"</c>")
    return count


def _sheet_rows(sheet: Any, name: str) -> Iterator[Row]:
    sheet.reset_dimensions()  # many programs write them wrongly
    scanned = 0
    for line, row in enumerate(sheet.iter_rows(), start=1):
        if (scanned := scanned + len(row) + 1) > 2 * limits.TABLE_CELLS:  # empty ones take time too
            raise _too_many_cells(name)
        cells = [_cell_of(cell) for cell in row]
        while cells and cells[-1] == "":
            cells.pop()
        yield Row(line, cells)


def workbook_rows(data: bytes, name: str, pause: Callable[[], None]) -> dict[str, list[Row]]:
    """The rows of each visible sheet. Formulas give the values that were saved with them."""
    import zipfile

    import openpyxl

    def guarded(read: Callable[[], Any]) -> Any:
        try:
            return read()
        except (ScenarioError, MemoryError):
            raise
        except Exception:  # openpyxl raises whatever a damaged part happens to cause
            raise ScenarioError(f"{name} is damaged, or is not an xlsx workbook: save it as xlsx or CSV") from None

    def rows_of(sheet: Any) -> Iterator[Row]:
        rows = _sheet_rows(sheet, name)
        while row := guarded(lambda: next(rows, None)):
            yield row

    archive = guarded(lambda: zipfile.ZipFile(io.BytesIO(data)))
    if sum(part.file_size for part in archive.infolist()) > limits.FILE_BYTES:
        raise ScenarioError(f"{name} unpacks to more than the limit of {limits.FILE_BYTES // 10**6} MB")
    if guarded(lambda: _filled_cells(archive)) > limits.TABLE_CELLS:
        raise _too_many_cells(name)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions that it leaves out
        book = guarded(lambda: openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True))
        shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        return {str(sheet.title): _kept(rows_of(sheet), name, pause) for sheet in shown}
