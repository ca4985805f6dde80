"""The first rows of a table, with a choice above each column of what it holds."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QAbstractItemView, QTableWidget, QTableWidgetItem

from hetaro_gui.widgets import theme
from hetaro_gui.widgets.basic import Choice
from solver.io.tables.classes import spoken
from solver.io.tables.inflow import INFLOW
from solver.io.tables.reader import Reader
from solver.io.tables.roles import class_of, quantity_of

_ROWS, _COLUMNS = 50, 100
_LABELS = {
    "": "not used",
    "density": "total density",
    "flow": "total flow",
    "class": "vehicle class",
    "end": "end time",
    "id": "vehicle's ID",
}


def _label(role: str, reader: Reader) -> str:
    if reader.kind is INFLOW and quantity_of(role) == "flow":
        return spoken(class_of(role))
    return _LABELS.get(role) or spoken(role)


class PreviewGrid(QTableWidget):
    assigned = Signal(int, str, str)  # the column, its role so far and its new one

    def __init__(self) -> None:
        super().__init__()
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.roles: list[Choice] = []
        self._roles_shown: list[str] = []
        self._built_for: tuple[object, ...] = ()

    def _build(self, reader: Reader) -> None:
        table, rows = reader.table, reader.table.rows[:_ROWS]
        self.setRowCount(0)
        self.setRowCount(len(rows) + 1)
        self.setColumnCount(min(len(table.names), _COLUMNS))
        self.setHorizontalHeaderLabels(
            [name[:40] or f"Column {i + 1}" for i, name in enumerate(table.names[:_COLUMNS])]
        )
        self.setVerticalHeaderLabels(["Holds", *(str(line) for line, _ in rows)])
        self.roles = []
        for index in range(self.columnCount()):
            for at, (_, cells) in enumerate(rows, start=1):
                cell = cells[index] if index < len(cells) else ""
                item = QTableWidgetItem(cell[:40] if isinstance(cell, str) else f"{cell:.10g}")
                item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                self.setItem(at, index, item)
            choice = Choice({role: _label(role, reader) for role in ("", *reader.roles)})
            choice.view().setMinimumWidth(choice.sizeHint().width())
            choice.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            choice.setMaxVisibleItems(choice.count())
            choice.setAccessibleName(f"What {table.title(index)} holds")
            choice.activated.connect(lambda _, index=index: self._announce(index))
            self.setCellWidget(0, index, choice)
            self.setRowHeight(0, choice.sizeHint().height() + 2)
            self.roles.append(choice)

    def _announce(self, index: int) -> None:
        old, self._roles_shown[index] = self._roles_shown[index], self.roles[index].value
        if old != self.roles[index].value:
            self.assigned.emit(index, old, self.roles[index].value)

    def show_reading(self, reader: Reader) -> None:
        if self._built_for != (reader.table, reader.kind):
            self._built_for = (reader.table, reader.kind)
            self._build(reader)
        placed = reader.placed()
        self._roles_shown = [placed.get(index, "") for index in range(self.columnCount())]
        colours, header = theme.current(), self.horizontalHeader()
        for index, role in enumerate(self._roles_shown):
            self.roles[index].choose(role)
            # As wide as its own role, not as the longest on offer, so that a whole sheet is in sight.
            needed = self.fontMetrics().horizontalAdvance(self.roles[index].currentText()) + theme.scaled(36)
            self.setColumnWidth(index, max(needed, self.sizeHintForColumn(index), header.sectionSizeHint(index)))
            for at, (line, _) in enumerate(reader.table.rows[:_ROWS], start=1):
                if item := self.item(at, index):
                    item.setForeground(QColor(colours.text if role else colours.muted))
                    item.setBackground(QColor(colours.warning if line in reader.skipped else colours.card))
