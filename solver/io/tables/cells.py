"""From delimited text to rows of cells."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from solver import limits
from solver.errors import ScenarioError
from solver.io.tables.headers import is_number
from solver.io.tables.numerals import Cell

_SAMPLE_LINES, _SAMPLE_COLUMNS = 120, 100
_SPREAD = 4  # a wide table takes about this many cells for each of its own, once it has a row for each value
ROWS_PER_PAUSE = 2000


class Row(NamedTuple):
    line: int
    cells: list[Cell]


def kept(rows: Iterable[Row], name: str, pause: Callable[[], None]) -> list[Row]:
    """The rows that hold something, within the limits."""
    found, cells = [], 0
    for count, row in enumerate(rows):
        if count % ROWS_PER_PAUSE == 0:
            pause()
        if row.cells.count("") < len(row.cells):
            found.append(row)
            cells += len(row.cells)
            if len(row.cells) > limits.TABLE_COLUMNS:
                raise ScenarioError(f"{name} has more than the limit of {limits.TABLE_COLUMNS:,} columns")
            if cells > limits.TABLE_CELLS:
                raise too_many_cells(name)
    return found


def too_many_cells(name: str) -> ScenarioError:
    """The refusal of a table that is past the limit."""
    return ScenarioError(f"{name} has more than the limit of {limits.TABLE_CELLS:,} cells")


def require_room(rows: int, columns: int, name: str) -> None:
    """Refuse a table that would be too large as a full rectangle, however small its file is."""
    if rows * columns > (most := _SPREAD * limits.TABLE_CELLS):
        raise ScenarioError(
            f"{name} spreads over more than the limit of {most:,} cells, counting the empty ones and repeated labels. "
            "Look for a stray cell far from the others, or take a part of the table"
        )


def split_at_spaces(line: str) -> list[str]:
    """A unit in brackets stays with its name, and the "#" of numpy's header is no column."""
    return [cell.strip('"') for cell in re.findall(r'"[^"]*"|(?:^# )?\S+(?: [(\[][^()\[\]]*[)\]])?', line)]


def _split(text: str, separator: str) -> Iterator[Row]:
    lines = (found[0] for found in re.finditer(r"[^\n]*\n|[^\n]+", text))  # StringIO would hold it four times over
    if separator == " ":
        for line, words in enumerate(lines, start=1):
            if len(words) > csv.field_size_limit():
                raise csv.Error(f"line {line} is far too long")
            yield Row(line, [*split_at_spaces(words)])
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


def _is_split_after_commas(row: Row) -> bool:
    """As "7:00 AM, 3, 40" is at its spaces. It then says nothing for that separator."""
    return 2 * sum(str(cell).endswith(",") for cell in row.cells) >= len(row.cells)


def _separator_of(text: str) -> str:
    sample = "\n".join(line[:2000] for line in text.lstrip()[:200_000].split("\n")[:_SAMPLE_LINES])
    scores = {}
    for separator in "\t;|, ":
        try:
            rows = [
                [is_number(cell) for cell in row.cells[:_SAMPLE_COLUMNS] if cell != ""]
                for row in _split(sample, separator)
                if not _is_split_after_commas(row)
            ]
        except csv.Error:
            return separator  # reading it all will name the line
        data = [row for row in rows if sum(row) > 1]
        scores[separator] = len(data), -sum(row.count(False) for row in data)
    most = max(scores.values())[0]
    if not most:
        return max(",;\t|", key=sample.count)
    # Decimal commas and the spaces in a note split rows too, so the rarer marks come first.
    return next((mark for mark in "\t;|" if scores[mark][0] > most / 2), max(", ", key=scores.__getitem__))


def _cells_in(text: str, separator: str) -> int:
    """Roughly, without splitting."""
    if separator != " ":
        return text.count("\n") + text.count(separator)
    # Spaces also pad the columns, so only those before a number count.
    indented = text.startswith(" ") + text.count("\n ")
    return text.count("\n") - indented + sum(text.count(f" {first}") for first in "-0123456789")


def _without_empty_columns(text: str, separator: str) -> str:
    """A spreadsheet saves every column that was ever formatted, which can be 16,384 of them."""
    if separator == " " or separator * _SAMPLE_COLUMNS + "\n" not in text:
        return text
    lines = text.split("\n")
    empty = min(len(line) - len(line.rstrip(separator)) for line in lines if line)
    return "\n".join(line[: len(line) - empty] for line in lines)


def text_rows(text: str, name: str, pause: Callable[[], None]) -> tuple[list[Row], str]:
    """The rows, and the separator."""
    if len(re.findall(r"[\0-\x08\x0e-\x19]", text[:2000])) > 3:
        raise ScenarioError(f"{name} is not a table: Hetaro reads CSV, xlsx, xls and ods")
    text = re.sub(r"(?m)^```\w*$", "", text) if "```" in text else text
    if declared := re.match(r'(?i)"?sep=([,;|\t])"?(?=\n)', text):
        text = text[declared.end() :]
    separator = declared[1] if declared else _separator_of(text)
    text = _without_empty_columns(text, separator)
    if _cells_in(text, separator) > limits.TABLE_CELLS:
        raise too_many_cells(name)
    try:
        return kept(_split(text, separator), name, pause), separator
    except csv.Error as error:
        raise ScenarioError(f"{name}, {error}") from None
