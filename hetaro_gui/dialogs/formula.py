"""A profile as a formula: typed, or written by the sliders of a shape. The window shows it as it changes."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QActionGroup, QColor, QFontDatabase, QKeyEvent, QTextCharFormat, QTextCursor
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QPlainTextEdit, QSlider, QTextEdit, QWidget

from hetaro_gui.state.document import Document
from hetaro_gui.widgets import theme
from hetaro_gui.widgets.basic import action, column, figure, label, ok_or_cancel, row, tool_button
from solver import ScenarioError
from solver.inputs.formulas import FUNCTIONS
from solver.inputs.shapes import SHAPES, Knob
from solver.units import Unit, unit_of

_ICONS = {"Hump": "hump", "Sine": "sine", "Step": "jump", "Noise": "noise"}
_ROWS = max(len(shape.knobs) for shape in SHAPES.values())


class Subject(NamedTuple):
    """The profile that a formula is for."""

    title: str
    variable: str  # "x" or "t"
    quantity: str
    top: float  # the highest value that a slider should reach, in SI units
    present: Any  # the key's value
    changes: Callable[[str], dict[str, Any]]  # the keys to change for a formula


class _FormulaEdit(QPlainTextEdit):
    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            event.ignore()  # it is the dialog's OK
        else:
            super().keyPressEvent(event)

    def mark(self, place: int | None) -> None:
        """Show the character at fault, or the last one if the fault is that the text ends."""
        text, marks = self.toPlainText(), []
        if place is not None and text:
            before = text[: min(place, len(text) - 1)]
            cursor, look = QTextCursor(self.document()), QTextCharFormat()
            cursor.setPosition(len(before.encode("utf-16-le")) // 2)
            cursor.movePosition(QTextCursor.MoveOperation.NextCharacter, QTextCursor.MoveMode.KeepAnchor)
            look.setBackground(QColor(theme.current().red))
            look.setForeground(QColor(theme.current().card))
            mark: Any = QTextEdit.ExtraSelection()
            mark.cursor, mark.format = cursor, look
            marks.append(mark)
        self.setExtraSelections(marks)


class FormulaDialog(QDialog):
    """All that happens in it is one step to undo."""

    def __init__(self, parent: QWidget, document: Document, subject: Subject, unit: Unit) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(subject.title)
        self._document, self._subject, self._unit = document, subject, unit
        scenario, along = document.committed, subject.variable == "x"
        self._span = scenario.road.length if along else scenario.run.duration
        self._span_text, self._across = ("L", "m") if along else (f"{self._span:.12g}", "s")
        self.shape, self._values, self._knobs = "", dict[str, float](), dict[str, Knob]()
        self._group = QActionGroup(self, exclusionPolicy=QActionGroup.ExclusionPolicy.ExclusiveOptional)
        self.buttons = {}
        for name in SHAPES:
            command = self._group.addAction(action(self, name, partial(self._take_shape, name), icon=_ICONS[name]))
            command.setCheckable(True)
            self.buttons[name] = tool_button(command, with_text=True)
        self.sliders = [QSlider(Qt.Orientation.Horizontal) for _ in range(_ROWS)]
        self._rows = [(label(), slider, label()) for slider in self.sliders]
        grid = QGridLayout()
        grid.setHorizontalSpacing(10)
        grid.setVerticalSpacing(2)
        for line, widgets in enumerate(self._rows):
            self.sliders[line].valueChanged.connect(partial(self._slide, line))
            grid.setRowMinimumHeight(line, self.fontMetrics().height() + 4)  # the dialog keeps its size
            for place, widget in enumerate(widgets):
                grid.addWidget(widget, line, place)
        for place, text in ((0, "Centre  "), (2, "0,000 veh/km")):
            grid.setColumnMinimumWidth(place, self.fontMetrics().horizontalAdvance(text))
        self._no_shape = label("Choose a shape for sliders, or type a formula below.", "muted", True)
        self._no_shape.setAlignment(Qt.AlignmentFlag.AlignCenter)
        grid.addWidget(self._no_shape, 0, 0, _ROWS, 3)
        self.text = _FormulaEdit(tabChangesFocus=True)
        self.text.setAccessibleName("Formula")
        self.text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.text.setFixedHeight(2 * self.text.fontMetrics().lineSpacing() + 12)
        self.fault = label(role="fault", wrap=True)
        self.fault.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.fault.setAlignment(Qt.AlignmentFlag.AlignTop)
        answers = ok_or_cancel(self)
        self.ok = answers.button(QDialogButtonBox.StandardButton.Ok)
        guide = (
            f"The formula gives {unit_of(subject.quantity, 'si').label} from {subject.variable} in {self._across}. "
            f"It may use the road's length L, pi, the signs + - * / ^ % < >, and {', '.join(FUNCTIONS)}."
        )
        shapes = row(*self.buttons.values(), None)
        self.setLayout(layout := column(shapes, self.text, label(guide, "muted", True), self.fault, answers, margin=12))
        layout.insertLayout(1, grid)
        layout.setSpacing(8)
        present = subject.present
        self.text.setPlainText(f"{present:.12g}" if isinstance(present, float) else _formula_or_nothing(present))
        self.text.moveCursor(QTextCursor.MoveOperation.End)
        self.text.textChanged.connect(self._try_out)
        self._find_shape()
        self.text.setFocus()
        self._stand_aside(parent.window())

    def _stand_aside(self, window: QWidget) -> None:
        """At the bottom right, where it hides neither the drawing nor the live plots."""
        self.resize(max(self.minimumSizeHint().width(), 400), self.heightForWidth(400))
        self.move(window.mapToGlobal(window.rect().bottomRight()) - QPoint(self.width() + 12, self.height() + 50))

    def _take_shape(self, name: str) -> None:
        if name != self.shape:
            knobs = SHAPES[name].knobs
            self._write(name, {key: knob.scaled(self._subject.top, self._span).first for key, knob in knobs.items()})
        self._find_shape()

    def _write(self, name: str, values: dict[str, float]) -> None:
        self.text.setPlainText(SHAPES[name].formula(self._subject.variable, self._span_text, values))

    def _slide(self, line: int, position: int) -> None:
        key, knob = list(self._knobs.items())[line]
        self._write(self.shape, self._values | {key: position * knob.step})

    def _find_shape(self) -> None:
        """Set the sliders from the text, so that the two cannot disagree."""
        text, self.shape, self._knobs = self.text.toPlainText(), "", {}
        for name, shape in SHAPES.items():
            if values := shape.values_in(text, self._subject.variable, self._span_text):
                self.shape, self._values = name, values
                self._knobs = {key: knob.scaled(self._subject.top, self._span) for key, knob in shape.knobs.items()}
            self.buttons[name].defaultAction().setChecked(bool(values))
        self._no_shape.setVisible(not self.shape)
        for line, widgets in enumerate(self._rows):
            for widget in widgets:
                widget.setVisible(line < len(self._knobs))
        for (title, slider, reading), (key, knob) in zip(self._rows, self._knobs.items(), strict=False):
            value = self._values[key]
            per_si, unit = {"level": (self._unit.per_si, self._unit.label), "place": (1, self._across)}.get(
                knob.kind, (1, "")
            )
            title.setText(knob.label)
            reading.setText(f"{figure(value * per_si)} {unit}")
            slider.setAccessibleName(knob.label)
            slider.blockSignals(True)
            slider.setRange(round(knob.least / knob.step), round(knob.most / knob.step))
            slider.setValue(round(min(value, knob.most) / knob.step))
            slider.blockSignals(False)

    def _try_out(self) -> None:
        """While the text is at fault, the window keeps the last one that was not."""
        self._find_shape()
        text, reason, place = self.text.toPlainText(), "", None
        try:
            if text.strip():
                self._document.preview(self._subject.changes(text))
        except ScenarioError as error:
            reason, place = f"{error.reason[:1].upper()}{error.reason[1:]}.", error.place
        self.ok.setEnabled(bool(text.strip()) and not reason)
        self.fault.setText(reason)
        self.text.mark(place)

    def done(self, result: int) -> None:
        if result and not self.ok.isEnabled():
            return
        self._document.commit(self.shape.lower() or "formula") if result else self._document.cancel_preview()
        super().done(result)


def _formula_or_nothing(value: Any) -> str:
    return value if isinstance(value, str) and value != "equilibrium" else ""
