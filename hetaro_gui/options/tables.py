"""The options side by side, in a tab for each table that has rows."""

import textwrap
from html import escape

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTableWidget, QTableWidgetItem, QTabWidget, QWidget

from hetaro_gui.widgets.basic import column, label
from solver.analysis.street_tables import Column, Table
from solver.reports import results
from solver.reports.contents import Contents

_TITLES = ("Summary", "What differs", "Signals", "Incidents", "Side roads")
_MOST_ROWS = 2000
_WIDEST = 52  # letters of a column; a longer cell wraps


def _heading(of: Column) -> str:
    if of.key:  # a figure's, whose words stay whole
        return textwrap.fill(of.heading, 8, break_long_words=False)
    return textwrap.fill(of.heading, 16, max_lines=4, placeholder="…", break_on_hyphens=False)


class _Page(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.grid, self.note = QTableWidget(), label(role="muted", wrap=True)
        self.grid.setShowGrid(False)
        self.grid.setAlternatingRowColors(True)
        self.grid.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.grid.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.grid.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        self.grid.setTabKeyNavigation(False)
        self.grid.verticalHeader().hide()
        self.grid.verticalHeader().setMinimumSectionSize(10)
        self.grid.horizontalHeader().setSectionsClickable(False)
        self.grid.horizontalHeader().setMaximumSectionSize(_WIDEST * self.fontMetrics().averageCharWidth())
        self.setLayout(column(self.grid, self.note))

    def show_table(self, table: Table) -> None:
        grid, texts = self.grid, table._replace(rows=table.rows[:_MOST_ROWS]).texts()
        sides = [
            Qt.AlignmentFlag.AlignLeft if each.decimals is None and not each.key else Qt.AlignmentFlag.AlignRight
            for each in table.columns
        ]
        grid.setRowCount(len(texts))
        grid.setColumnCount(len(table.columns))
        for place, (each, side) in enumerate(zip(table.columns, sides, strict=True)):
            grid.setHorizontalHeaderItem(place, item := QTableWidgetItem(_heading(each)))
            item.setToolTip(f"<p>{escape(each.heading)}</p>")
            item.setTextAlignment(side | Qt.AlignmentFlag.AlignBottom)
            for index, cells in enumerate(texts):
                grid.setItem(index, place, item := QTableWidgetItem(cells[place]))
                item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
                if cells[0] == results.TOTAL.heading:
                    (font := grid.font()).setBold(True)
                    item.setFont(font)
        grid.resizeColumnsToContents()
        grid.resizeRowsToContents()
        cut = f"These are the first {_MOST_ROWS:,} rows; the workbook has all. " * (len(table.rows) > _MOST_ROWS)
        self.note.setText(cut + table.note)

    def texts(self) -> list[list[str]]:
        grid = self.grid
        cells = [[grid.item(index, place) for place in range(grid.columnCount())] for index in range(grid.rowCount())]
        return [[item.text() if item else "" for item in items] for items in cells]


class Tables(QTabWidget):
    def __init__(self) -> None:
        super().__init__()
        self.pages = {title: _Page() for title in _TITLES}
        for index, (title, page) in enumerate(self.pages.items()):
            self.addTab(page, title)
            self.setTabVisible(index, not index)

    def show_contents(self, contents: Contents) -> None:
        places = [results.with_letters(table, contents.options).without("Position") for table in contents.places]
        tables = [results.turned(contents.summary), contents.differences, *places]
        for index, (page, table) in enumerate(zip(self.pages.values(), tables, strict=True)):
            page.show_table(table)
            self.setTabVisible(index, bool(table.rows))
