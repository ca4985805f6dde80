"""Typing a profile exactly: a level over a stretch, or all its points."""

import re
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPlainTextEdit, QPushButton, QWidget

from hetaro_gui.widgets.basic import column, label, ok_or_cancel, row
from hetaro_gui.widgets.number_edit import NumberEdit, format_number, parse_number
from solver import ScenarioError
from solver.inputs import profiles
from solver.inputs.profiles import Profile
from solver.units import Unit


def parse_points(text: str, per_si: float) -> Profile:
    """The profile in typed or pasted text, in SI units."""
    points = []
    for number, line in enumerate(text.splitlines(), start=1):
        words = [word for word in re.split(r",?[\s;]+", line.strip()) if word]
        if len(words) == 1:
            words = words[0].split(",")
        try:
            if len(words) not in (0, 2):
                raise ValueError("give two numbers")
            if words:
                points.append((parse_number(words[0]), parse_number(words[1]) / per_si))
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
    return profiles.checked(points, most=1e9)


class PointsDialog(QDialog):
    """`axis` is the name, unit and end of the first column. `apply` may refuse with a ScenarioError."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        axis: tuple[str, str, float],
        unit: Unit,
        profile: Profile,
        apply: Callable[[Profile], None],
        to_formula: Callable[[], None],
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(title)
        self._unit, self._apply = unit, apply
        name, across, end = axis
        self._length = end
        self.start, self.end, self.level = NumberEdit("0"), NumberEdit(format_number(end)), NumberEdit()
        self.set_button = QPushButton("Set", autoDefault=False)
        self.set_button.clicked.connect(self._set_stretch)
        self.points = QPlainTextEdit(tabChangesFocus=True)
        self.points.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.fault = label(role="fault", wrap=True)
        buttons = ok_or_cancel(self)
        self.formula_button = buttons.addButton("Shape or formula…", QDialogButtonBox.ButtonRole.ResetRole)
        self.formula_button.setAutoDefault(False)
        self.formula_button.clicked.connect(self.reject)
        self.formula_button.clicked.connect(lambda: to_formula())
        stretch = row(
            label("From"), self.start, label("to"), self.end, label(f"{across}:"), self.level, label(unit.label), None
        )
        stretch.addWidget(self.set_button)
        guide = (
            f"Or edit the points, one a line: {name.lower()} ({across}), then value ({unit.label}). "
            f"Lines join them, and a repeated {name.lower()} is a jump."
        )
        self.setLayout(
            column(stretch, label(guide, "muted", True), self.points, self.fault, buttons, margin=12, spacing=8)
        )
        self._show(profile)
        self.start.selectAll()
        self.resize(self.sizeHint().width(), 400)

    def _show(self, profile: Profile) -> None:
        self._profile = profile  # kept, since the text rounds it
        x, values = profiles.knots(profile)
        places = [f"{each:.12g}" for each in x]
        width, pairs = max(12, *map(len, places)), zip(places, values * self._unit.per_si, strict=True)
        self.points.setPlainText("\n".join(f"{place:<{width}} {value:.12g}" for place, value in pairs))
        self.points.document().setModified(False)

    def _typed(self) -> Profile:
        edited = self.points.document().isModified()
        return parse_points(self.points.toPlainText(), self._unit.per_si) if edited else self._profile

    def _set_stretch(self) -> bool:
        try:
            start, end, level = (parse_number(edit.text()) for edit in (self.start, self.end, self.level))
            if end <= start or level < 0:
                raise ValueError(
                    "the value cannot be negative" if level < 0 else "the stretch must end after it starts"
                )
            profile = profiles.spliced(self._typed(), [start, end], [level / self._unit.per_si] * 2)
            self._show(profiles.without_end_jumps(profile, self._length))
        except ValueError as error:
            self.fault.setText(f"Not set: {error}.")
            return False
        self.fault.clear()
        self.level.clear()
        return True

    def accept(self) -> None:
        if self.level.text().strip() and not self._set_stretch():
            return
        try:
            self._apply(self._typed())
        except ValueError as error:
            self.fault.setText(f"Not set: {error.reason if isinstance(error, ScenarioError) else error}.")
        else:
            super().accept()
