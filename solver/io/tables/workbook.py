"""From a workbook to rows of cells. calamine reads the values; what it leaves out is looked up in an xlsx's XML."""

import io
import re
import zipfile
from bisect import bisect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from itertools import islice
from typing import Any, NamedTuple
from xml.etree import ElementTree

from solver import limits
from solver.errors import ScenarioError
from solver.io.tables.apart import called_apart
from solver.io.tables.cells import ROWS_PER_PAUSE, Row, kept, require_room, too_many_cells
from solver.io.tables.numerals import Cell, Percentage

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_FILLED = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]{1,9})(\d{1,12})["'][^<>]*+(?<!/)>""")
_CELL_END = re.compile(rb"</(?:\w+:)?c\s*>")
_HIDDEN = re.compile(rb'<(?:\w+:)?row\s(?=[^<>]*\bhidden="(?:1|true)")[^<>]*?\br="(\d{1,12})"')
_ADVICE = "save it as plain xlsx or CSV"
_BUILT_IN_PERCENTAGES = {"9", "10"}


class Sheet(NamedTuple):
    rows: list[Row]
    hidden: frozenset[int] = frozenset()  # lines


@contextmanager
def _plain_errors(name: str) -> Iterator[None]:
    try:
        yield
    except (ScenarioError, MemoryError):
        raise
    except BaseException as error:
        # A damaged part raises whatever it happens to cause, and a panic in Rust is no Exception.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise ScenarioError(f"{name} is damaged, has a password, or is not a workbook: {_ADVICE}") from None


def _cell_of(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, date) and not isinstance(value, datetime) and value.year <= 1900:
        value = datetime.combine(value, time())  # 24:00
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    return str(value).strip()


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters.upper())))


def _has_known_size(xml: bytes, name: str, pause: Callable[[], None]) -> bool:
    """Whether every filled cell states its place. calamine makes room for the whole rectangle around them."""
    if (filled := len(_CELL_END.findall(xml))) > limits.TABLE_CELLS:
        raise too_many_cells(name)
    lines, columns, placed = {b"1"}, {b"A"}, 0
    for placed, cell in enumerate(_FILLED.finditer(xml), start=1):
        if placed % 20_000 == 1:
            pause()
        columns.add(cell[1])
        lines.add(cell[2])
    require_room(max(map(int, lines)), max(map(_column_number, columns)), name)
    return placed == filled


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """The XML file of each sheet of an xlsx."""
    if "xl/workbook.xml" not in archive.namelist():
        return {}
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): "xl/" + link.get("Target", "").removeprefix("/").removeprefix("xl/") for link in links}
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    return {
        sheet.get("name", ""): targets[link] for sheet in sheets for key, link in sheet.items() if key.endswith("}id")
    }


def _percentage_styles(archive: zipfile.ZipFile) -> set[bytes]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = _BUILT_IN_PERCENTAGES | {
        each.get("numFmtId")
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
        if "%" in re.sub(r'"[^"]*"|\\.', "", each.get("formatCode", ""))  # a % in quotes is only a label
    }
    cells = styles.iterfind("{*}cellXfs/{*}xf")
    return {b"%d" % index for index, each in enumerate(cells) if each.get("numFmtId") in formats}


def _percentages(xml: bytes, styles: set[bytes]) -> set[tuple[int, int]]:
    """Lines from 1 and columns from 0."""
    styled = re.compile(rb'\bs="(?:%b)"' % b"|".join(styles))
    cells = (cell for cell in _FILLED.finditer(xml) if styled.search(cell[0])) if styles else ()
    return {(int(cell[2]), _column_number(cell[1]) - 1) for cell in cells}


def _sheet_and_merged(book: Any, title: str) -> tuple[Any, list[Any]]:
    from python_calamine import MergedCellsNotSupported

    try:
        sheet = book.get_sheet_by_name(title, load_merged_cells=True)
    except MergedCellsNotSupported:  # an ods
        return book.get_sheet_by_name(title, load_merged_cells=False), []
    return sheet, sheet.merged_cell_ranges


def _filled_rows(sheet: Any, name: str, pause: Callable[[], None]) -> dict[int, list[Any]]:
    """By line from 0. One stray cell can lie a million empty rows below the table, so those are never kept."""
    if not sheet.end:
        return {}
    rows = enumerate(sheet.iter_rows(preserve_errors=True))  # else #N/A passes for an empty cell
    empty, margin = [""] * sheet.width, [""] * sheet.start[1]
    filled: dict[int, list[Any]] = {}
    for _ in range(0, sheet.end[0] + 1, ROWS_PER_PAUSE):
        pause()
        with _plain_errors(name):
            filled |= {line: margin + row for line, row in islice(rows, ROWS_PER_PAUSE) if row != empty}
    return filled


def _rows(values: dict[int, list[Any]], merged: list[Any], percentages: set[tuple[int, int]]) -> Iterator[Row]:
    lines, width = list(values), len(next(iter(values.values()), ()))
    reached: dict[int, int] = {}  # by column; merged cells overlap only in a damaged file
    for (top, left), (bottom, _) in sorted(merged):
        if not (reached.get(left, -1) < top and left < width):
            continue
        reached[left] = bottom
        # A label stands for each row that it spans. A count would be counted again.
        if not isinstance(label := values[top][left] if top in values else "", int | float):
            for line in lines[bisect(lines, top) : bisect(lines, bottom)]:
                values[line][left] = label
    for line, index in percentages:
        if line - 1 in values and index < width and isinstance(number := values[line - 1][index], int | float):
            values[line - 1][index] = Percentage(number)
    for line, row in values.items():
        cells = [value if isinstance(value, float) or value == "" else _cell_of(value) for value in row]
        while cells and cells[-1] == "":
            cells.pop()
        yield Row(line + 1, cells)


def _sheets(data: bytes, name: str, apart: bool, pause: Callable[[], None] = lambda: None) -> dict[str, Sheet] | None:
    """Unless it runs `apart`, it gives None for a zipped workbook whose size cannot be told beforehand."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    parts, styles, sheets = {}, set(), {}
    with _plain_errors(name):
        if data.startswith(SIGNATURES[0]):
            archive = zipfile.ZipFile(io.BytesIO(data))
            if sum(part.file_size for part in archive.infolist()) > limits.WORKBOOK_BYTES:
                raise ScenarioError(f"{name} unpacks to more than the limit of {limits.WORKBOOK_BYTES // 10**6} MB")
            parts, styles = _sheet_parts(archive), _percentage_styles(archive)
            if not (parts or apart):  # a few bytes of an ods can stand for millions of cells
                return None
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for about in book.sheets_metadata:
        if about.visible != SheetVisibleEnum.Visible or about.typ != SheetTypeEnum.WorkSheet:
            continue
        with _plain_errors(name):
            xml = archive.read(parts[about.name]) if parts else b""
        if not (_has_known_size(xml, name, pause) or apart):
            return None
        with _plain_errors(name):
            sheet, merged = _sheet_and_merged(book, about.name)
            if sheet.end:
                require_room(sheet.end[0] + 1, sheet.end[1] + 1, name)
            percentages = _percentages(xml, styles)
        rows = kept(_rows(_filled_rows(sheet, name, pause), merged, percentages), name, pause)
        sheets[about.name] = Sheet(rows, frozenset(map(int, _HIDDEN.findall(xml))))
    return sheets


def workbook_sheets(data: bytes, name: str, pause: Callable[[], None]) -> dict[str, Sheet]:
    """The visible sheets of an xlsx, xls or ods file. Formulas give the values that were saved with them."""
    if (sheets := _sheets(data, name, False, pause)) is None:
        try:
            sheets = called_apart(_sheets, data, name, True, pause=pause)
        except OSError as error:
            raise ScenarioError(f"{name} cannot be read ({error.strerror or error}): {_ADVICE}") from None
    if sheets is None:
        raise ScenarioError(f"{name} is damaged, or needs far too much memory: {_ADVICE}")
    return sheets
