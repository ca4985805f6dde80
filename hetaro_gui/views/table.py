"""A small table of text that is only read."""

import itertools
from collections.abc import Sequence

from PySide6.QtCore import QEvent, QLocale, QRect, Qt
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent, QPalette, QResizeEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QFrame,
    QHeaderView,
    QStyledItemDelegate,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from hetaro_gui.widgets import theme

_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_NAME_LETTERS = 20  # a longer name wraps before the table scrolls sideways


def _with_whole_units(name: str) -> str:
    """Qt would break a line within km/h."""
    return name.replace("/", "/\N{WORD JOINER}")


class _Names(QStyledItemDelegate):
    def displayText(self, value: object, locale: QLocale | QLocale.Language) -> str:
        return _with_whole_units(str(value))


class Table(QTableWidget):
    """The first column holds names, and takes any spare width. The others are as wide as their headings."""

    def __init__(self, headings: list[str], fixed_rows: int = 0) -> None:
        super().__init__()
        self._fixed_rows = fixed_rows
        self.headings: list[str] = []
        self._widest: dict[int, str] = {}
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setShowGrid(False)
        self.setItemDelegateForColumn(0, _Names(self))
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)  # a unit stands at the end
        self.setAlternatingRowColors(True)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setTabKeyNavigation(False)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(10)
        self.horizontalHeader().setDefaultAlignment(_RIGHT)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setSectionsClickable(False)
        self._corner = QWidget(self, autoFillBackground=True, visible=False)  # hides the headings above the names
        self._corner.setBackgroundRole(QPalette.ColorRole.Base)
        self.set_headings(headings)

    def set_headings(self, headings: list[str]) -> None:
        if headings != self.headings:
            self.headings = headings
            self.setColumnCount(len(headings))
            self.setHorizontalHeaderLabels(headings)
            if over_names := self.horizontalHeaderItem(0):
                over_names.setTextAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
            self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Fixed)
            self._fit_text()

    def _fit_text(self) -> None:
        self.verticalHeader().setDefaultSectionSize(self._row_height())
        for place, heading in enumerate(self.headings[1:], start=1):
            self.setColumnWidth(place, self._width_of([*heading.splitlines(), self._widest.get(place, "changing")]))
        self._fit_names()

    def _fit_names(self) -> None:
        spare = self.viewport().width() - sum(map(self.columnWidth, range(1, self.columnCount())))
        names, metrics = [row[0] for row in self.texts()], self.fontMetrics()
        width = max(
            spare, min(self._width_of([*self.headings[:1], *names]), _NAME_LETTERS * metrics.averageCharWidth())
        )
        self.setColumnWidth(0, width)
        for index, name in enumerate(names):
            lines = metrics.boundingRect(0, 0, width - 8, 0, Qt.TextFlag.TextWordWrap, _with_whole_units(name))
            self.setRowHeight(index, max(lines.height() + 5, self._row_height()))
        if self._fixed_rows:
            self.setFixedHeight(max(self.verticalHeader().length(), self._fixed_rows * self._row_height()) + 1)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_names()

    def scrollContentsBy(self, across: int, down: int) -> None:
        super().scrollContentsBy(across, down)
        self._corner.setGeometry(0, 0, self.columnWidth(0), self.horizontalHeader().height() - 1)
        self._corner.setVisible(self.horizontalOffset() > 0)
        self.viewport().update()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.horizontalOffset():
            return
        with QPainter(self.viewport()) as painter:  # the names stay in sight while the figures scroll sideways
            for index, (name, *_) in enumerate(self.texts()):
                place = QRect(0, self.rowViewportPosition(index), self.columnWidth(0), self.rowHeight(index))
                painter.fillRect(place, self.palette().alternateBase() if index % 2 else self.palette().base())
                flags = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(place.adjusted(3, 0, -3, 0), flags, _with_whole_units(name))

    def _row_height(self) -> int:
        return self.fontMetrics().height() + 5

    def _width_of(self, texts: Sequence[str]) -> int:
        return max(map(self.fontMetrics().horizontalAdvance, texts), default=0) + 14

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._fit_text()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.currentRow() >= 0:
            self.cellClicked.emit(self.currentRow(), 0)
        else:
            super().keyPressEvent(event)

    def _lines(self) -> list[list[str]]:
        return [[" ".join(each.split()).replace("– ", "–") for each in self.headings], *self.texts()]

    def full_widths(self) -> list[int]:
        """The widths of the columns, with no text cut."""
        return [self._width_of(texts) for texts in zip(*self._lines(), strict=True)]

    def full_height(self) -> int:
        """The height of the headings and of every row."""
        return (self.rowCount() + 1) * self._row_height()

    def paint_whole(self, painter: QPainter, width: int) -> None:
        """Paint every row at the origin, for a picture."""
        widths, height, colours = self.full_widths(), self._row_height(), theme.current()
        widths[0] += width - sum(widths)
        painter.setPen(QColor(colours.text))
        for index, texts in enumerate(self._lines()):
            if index % 2 == 0:
                painter.fillRect(0, index * height, width, height, QColor(colours.window))
            for place, text in enumerate(texts):
                cell = QRect(sum(widths[:place]) + 4, index * height, widths[place] - 8, height)
                painter.drawText(cell, _RIGHT if place else Qt.AlignmentFlag.AlignVCenter, text)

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
        self._fit_names()

    def fit_columns(self, fitted: bool) -> None:
        """Make the columns as wide as their cells, or go back to the width of a usual figure."""
        columns = enumerate(zip(*self.texts(), strict=True)) if fitted else ()
        if self._widest != (widest := {place: max(texts, key=len) for place, texts in columns}):
            self._widest = widest
            self._fit_text()

    def flag_rows(self, flagged: Sequence[bool]) -> None:
        """Give these rows the colour of a warning."""
        for index, place in itertools.product(range(self.rowCount()), range(self.columnCount())):
            if item := self.item(index, place):
                colour = QColor(theme.current().warning) if any(flagged[index : index + 1]) else None
                item.setData(Qt.ItemDataRole.BackgroundRole, colour)

    def texts(self) -> list[list[str]]:
        cells = [[self.item(index, place) for place in range(self.columnCount())] for index in range(self.rowCount())]
        return [[item.text() if item else "" for item in items] for items in cells]
