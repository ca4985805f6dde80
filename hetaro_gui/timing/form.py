"""What the search may choose, and within which limits."""

from contextlib import suppress
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from hetaro_gui.state.preferences import Preferences
from hetaro_gui.widgets.basic import Choice, label, restyle
from hetaro_gui.widgets.number_edit import NumberEdit, format_number, parse_number
from solver import ScenarioError
from solver.studies.timing.search import LEAST_GREEN, LONGEST_CYCLE, SETTINGS

_DEFAULTS = {"least_green": LEAST_GREEN, "least_cross_green": LEAST_GREEN, "longest_cycle": LONGEST_CYCLE, "seed": 0}
_FLOW = "cross_saturation_flow"
_PHASES = ("least_green", "least_cross_green", "longest_cycle")
_PLACES = {"least_green": (0, 1), "least_cross_green": (1, 1), "longest_cycle": (0, 2), _FLOW: (1, 2), "seed": (1, 0)}


class Form(QWidget):
    changed = Signal()

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self._preferences, self._flow_unit = preferences, preferences.unit("flow")
        self.only = Choice({None: "Cycle, splits and offsets", "offsets": "Offsets only"}, "What is chosen")
        self.edits = {key: NumberEdit(format_number(_DEFAULTS[key]) if key in _DEFAULTS else "") for key in SETTINGS}
        self.edits[_FLOW].setPlaceholderText("auto")
        self._units = {key: label(preferences.unit(number.unit).label, "muted") for key, number in SETTINGS.items()}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(label("Choose"), 0, 0)
        grid.addWidget(self.only, 0, 1, 1, 2)
        for key, (line, group) in _PLACES.items():
            edit, number = self.edits[key], SETTINGS[key]
            edit.setToolTip(number.help)
            edit.setAccessibleName(number.label)
            edit.textChanged.connect(self._on_edit)
            for place, widget in enumerate((label(number.label), edit, self._units[key]), start=4 * group):
                grid.addWidget(widget, line, place)
            grid.setColumnMinimumWidth(4 * group + 3, 12)
        grid.setColumnStretch(grid.columnCount() - 1, 1)
        self.only.currentIndexChanged.connect(self._on_edit)
        preferences.changed.connect(self._follow_units)

    def _on_edit(self) -> None:
        for key, edit in self.edits.items():
            edit.setEnabled(not (self.only.value and key in _PHASES))
            restyle(edit, "invalid", False)
        self.changed.emit()

    def _follow_units(self) -> None:
        before, self._flow_unit, edit = self._flow_unit, self._preferences.unit("flow"), self.edits[_FLOW]
        if before != self._flow_unit:
            self._units[_FLOW].setText(self._flow_unit.label)
            with suppress(ValueError):
                edit.setText(format_number(parse_number(edit.text()) / before.per_si * self._flow_unit.per_si))

    def _value(self, key: str) -> float:
        number, unit = SETTINGS[key], self._preferences.unit(SETTINGS[key].unit)
        value = parse_number(self.edits[key].text()) / unit.per_si
        if not number.least <= value <= number.most:
            least, most = (f"{each * unit.per_si:,.10g}" for each in (number.least, number.most))
            raise ValueError(f"must be from {least} to {most} {unit.label}".strip())
        return number.check(value)

    def settings(self) -> dict[str, Any]:
        """The arguments of an Optimisation. A bad one is marked, and raises a ScenarioError."""
        settings = {"only": self.only.value}
        for key, edit in self.edits.items():
            if edit.isEnabled() and not (key == _FLOW and edit.text().strip() in ("", "auto")):
                try:
                    settings[key] = self._value(key)
                except ValueError as error:
                    restyle(edit, "invalid", True)
                    raise ScenarioError(f"{SETTINGS[key].label}: {error}") from None
        return settings
