"""A small table of text that is only read."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QAbstractItemView, QFrame, QHeaderView, QTableWidget, QTableWidgetItem

_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class Table(QTableWidget):
    """The first column holds names and takes the spare width. The others are as wide as their headings."""

    def __init__(self, headings: list[str], fixed_rows: int = 0) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)  # a unit stands at the end
        self.setAlternatingRowColors(True)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(10)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.horizontalHeader().setDefaultAlignment(_RIGHT)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setSectionsClickable(False)
        if fixed_rows:
            self.setFixedHeight(fixed_rows * self.verticalHeader().defaultSectionSize() + 1)
        self._headings: list[str] = []
        self.set_headings(headings)

    def set_headings(self, headings: list[str]) -> None:
        if headings != self._headings:
            self._headings = headings
            self.setColumnCount(len(headings))
            self.setHorizontalHeaderLabels(headings)
            self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
            for place, heading in enumerate(headings[1:], start=1):
                widest = max(map(self.fontMetrics().horizontalAdvance, [*heading.splitlines(), "changing"]))
                self.setColumnWidth(place, widest + 14)

    def show_rows(self, rows: list[list[str]], tips: Sequence[str] = (), colours: Sequence[str] = ()) -> None:
        """`tips` go by row, and `colours` by column after the first."""
        self.setRowCount(len(rows))
        for index, texts in enumerate(rows):
            for place, text in enumerate(texts):
                if (item := self.item(index, place)) is None:
                    self.setItem(index, place, item := QTableWidgetItem())
                    if place:
                        item.setTextAlignment(_RIGHT)
                    if place and colours:
                        item.setForeground(QColor(colours[place - 1]))
                item.setText(text)
                item.setToolTip(tips[index] if tips else "")

    def texts(self) -> list[list[str]]:
        cells = [[self.item(index, place) for place in range(self.columnCount())] for index in range(self.rowCount())]
        return [[item.text() if item else "" for item in items] for items in cells]
