"""A comparison as a workbook or a CSV table. Numbers are unrounded, and text is never a formula."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from solver.analysis.street_tables import Cell, Column, Table
from solver.errors import WriteError
from solver.io.tables_out import EXCEL_ROWS
from solver.reports import inputs, results, series, wording
from solver.reports.contents import Contents
from solver.studies.job import Report
from solver.version import __version__

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_FORMULA_SIGNS = ("=", "+", "-", "@")
_KEYS = ("Direction", "Period", "Class")
_ROWS_PER_PAUSE = 500


def _results(contents: Contents) -> list[Table]:
    kinds = (
        results.class_table,
        partial(results.signals, by_class=True, by_period=True),
        results.incidents,
        partial(results.side_roads, by_class=True),
    )
    return [contents.summary, *(results.stacked(contents.options, kind) for kind in kinds)]


def _inputs(contents: Contents) -> Table:
    columns = [Column(label) for label in ("Subject", "Input", "Unit", "Differs")]
    rows: list[list[Cell]] = [[*key, "Yes" if differs else "No", *cells] for key, cells, differs in contents.inputs]
    return Table("Inputs", columns + [Column(option.label) for option in contents.options], rows)


def _demand(contents: Contents) -> Table:
    rows: list[list[Cell]] = [
        [option.label, *row[:2], column.label, flow]
        for option in contents.options
        for table in [inputs.demand_table(option)]
        for row in table.rows
        for column, flow in zip(table.columns[2:], row[2:], strict=True)
    ]
    return Table("Demand", [results.OPTION, *map(Column, _KEYS), Column("Demand at the entrance", "veh/h", 0)], rows)


def _check_rows(title: str, rows: int) -> None:
    if rows >= EXCEL_ROWS:
        raise WriteError(f"the sheet {title} would have more rows than Excel's {EXCEL_ROWS:,}; write a CSV file")


def _curves(title: str, subject: str, value: Column, over_cycle: str, curves: series.Curves) -> Table:
    _check_rows(title, sum(int(np.isfinite(curve.values).sum()) for own in curves.values() for curve in own.values()))
    rows: list[list[Cell]] = [
        [option.label, *key, over_cycle if curve.by_cycle else "At this time", time, each]
        for key, own in curves.items()
        for option, curve in own.items()
        for time, each in zip(curve.time.tolist(), curve.values.tolist(), strict=True)
        if not math.isnan(each)
    ]
    columns = [results.OPTION, Column(subject), Column("Direction"), Column("Value is")]
    return Table(title, [*columns, Column("Time of the run", "s", 1), value], rows)


def _notes(contents: Contents, tables: list[Table]) -> Table:
    rows = [("Title", contents.title), ("Description", contents.description), ("Program", f"Hetaro {__version__}")]
    rows += [("Finding", contents.finding), *(("Caution", text) for text in contents.warnings)]
    rows += [(table.title, table.note) for table in tables if table.rows]
    rows += [(heading.rstrip("."), text) for heading, text in wording.assumptions(contents.options)]
    return Table("Notes", [Column("Subject"), Column("Text")], [list(row) for row in rows if row[1]])


def _add_sheet(book: Any, table: Table, pause: Callable[[], None]) -> None:
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter

    sheet = book.create_sheet(table.title)
    formats = [
        "General" if each.decimals is None else f"#,##0.{'0' * each.decimals}".rstrip(".") for each in table.columns
    ]
    rows: list[list[Cell]] = [[*table.headings], *table.rows]
    for number, row in enumerate(rows, start=1):
        for place, value in enumerate(row):
            cell = sheet.cell(
                number, place + 1, (_NOT_IN_XML.sub(" ", value) or None) if isinstance(value, str) else value
            )
            if isinstance(value, str) and value:
                cell.data_type = "s"  # openpyxl takes "=…" for a formula, and "#N/A" for an error
                if value.startswith(_FORMULA_SIGNS):
                    cell.quotePrefix = True  # so that it stays text when it is edited
            else:
                cell.number_format = formats[place]
        if number % _ROWS_PER_PAUSE == 0:
            pause()
    for place, (column, cell) in enumerate(zip(table.columns, sheet[1], strict=True)):
        cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="E8EDF3")
        cell.alignment = Alignment(
            wrap_text=True, vertical="top", horizontal="left" if column.decimals is None else "right"
        )
        longest = max(len(text) if isinstance(text := row[place], str) else 0 for row in table.rows)
        sheet.column_dimensions[get_column_letter(place + 1)].width = min(max(longest + 2, 14), 45)
    sheet.freeze_panes = "B2"
    if table.title == "Notes":
        sheet.column_dimensions["B"].width = 120
        for cell in (cell for row in sheet.iter_rows(min_row=2) for cell in row):
            cell.alignment = Alignment(wrap_text=True, vertical="top")
    else:
        sheet.auto_filter.ref = sheet.dimensions


def workbook(contents: Contents, progress: Report, warn: Callable[[str], None]) -> bytes:
    """An .xlsx file with a sheet for each table."""
    from openpyxl import Workbook

    options = contents.options
    curves = [  # first, since they are the likeliest to be too long
        _curves("Queues", "Place", Column("Queue", "m", 0), "Longest in the cycle", series.queue_curves(options)),
        _curves(
            "Travel times", "Class", Column("Travel time", "s", 1), "Mean of the cycle", series.trip_curves(options)
        ),
    ]
    summary, *tables = figures = _results(contents)
    tables = [summary, _notes(contents, figures), *tables, _inputs(contents), _demand(contents), *curves]
    for table in tables:
        _check_rows(table.title, len(table.rows))
    book = Workbook()
    book.remove(book.active)
    book.properties.creator, book.properties.title = "Hetaro", _NOT_IN_XML.sub(" ", contents.title)
    for number, table in enumerate(tables):
        progress(done := 0.8 * number / len(tables))
        if table.rows:
            _add_sheet(book, table, partial(progress, done))
    book.save(file := io.BytesIO())
    return file.getvalue()


def _as_text(cell: Cell) -> Cell:
    """A spreadsheet runs a cell that begins with one of some signs, unless an apostrophe stands before it."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_SIGNS) else cell


def _side_by_side(table: Table, labels: list[str]) -> Iterator[list[Cell]]:
    names = [column.label for column in table.columns]
    place = 1 if "Position" in names else None
    keys = [place, *(names.index(name) if name in names else None for name in _KEYS)]
    lines: dict[tuple[Cell, ...], dict[Cell, Cell]] = {}
    for row in table.rows:
        where = ["" if at is None else row[at] for at in keys]
        for at, column in enumerate(table.columns):
            if at and at not in keys:
                key: tuple[Cell, ...] = (table.title, *where, column.label, column.unit, 0)
                while row[0] in lines.get(key, ()):  # two places of one name
                    key = (*key, 0)
                lines.setdefault(key, {})[row[0]] = row[at]
    return ([*key[:7], *map(cells.get, labels)] for key, cells in lines.items())


def csv_table(contents: Contents, progress: Report, warn: Callable[[str], None]) -> bytes:
    """One table, with a row for each figure and input, and a column for each option."""
    labels = [option.label for option in contents.options]
    rows: list[list[Cell]] = [["Table", "Place", *_KEYS, "Figure", "Unit", *labels]]
    for table in _results(contents):
        rows += _side_by_side(table, labels)
        progress(0.5)
    rows += [["Inputs", key.subject, "", "", "", key.label, key.unit, *cells] for key, cells, _ in contents.inputs]
    rows += [["Caution", "", "", "", "", text, "", *[None] * len(labels)] for text in contents.warnings]
    if len(rows) > EXCEL_ROWS:
        warn(f"The table has {len(rows):,} rows, and Excel shows only the first {EXCEL_ROWS:,}.")
    csv.writer(text := io.StringIO()).writerows(map(_as_text, row) for row in rows)
    return text.getvalue().encode("utf-8-sig", "replace")  # without the mark, Excel garbles units and names
