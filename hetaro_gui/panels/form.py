"""Forms built from the scenario's own declarations."""

import math
from collections.abc import Iterable
from typing import Any, get_args

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QSlider, QWidget

from hetaro_gui.panels.number_edit import NumberEdit, format_number, parse_number
from hetaro_gui.session import Session
from hetaro_gui.widgets import Choice, column, label, restyle, row
from solver import Scenario, ScenarioError
from solver.scenario import drawing, keys
from solver.scenario.fields import Number, declared_number
from solver.scenario.keys import FEATURES
from solver.scenario.schema import SCHEME_NAMES

PAPER = Scenario().updated({"run.time_step": 0.05})
# Keys that also get a slider: its low end, high end and step.
_SLIDERS = {
    "motorcycle_share": (0.0, 1.0, 0.01),
    "road.width": (2.0, 20.0, 0.1),
    "signal.red": (0.0, 120.0, 1.0),
    "signal.green": (0.0, 120.0, 1.0),
    "narrowing.width": (0.5, 20.0, 0.1),
}
_UNIT_WIDTH = "veh/km"


class _Slider(QSlider):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling the panel must not edit


class Field(QWidget):
    """One key: its name, its control and, when an entry is refused, the reason underneath."""

    def __init__(self, session: Session, key: str, title: str) -> None:
        super().__init__()
        self.key, self.title = key, title
        self.document, self.preferences = session.document, session.preferences
        self.fault = label(role="fault", wrap=True)
        self.fault.hide()

    def show_value(self) -> None:
        raise NotImplementedError

    def complain(self, reason: str) -> None:
        self.fault.setText(reason[:1].upper() + reason[1:])
        self.fault.setVisible(bool(reason))

    def changes(self, value: Any) -> dict[str, Any]:
        if self.key == "road.length":
            return drawing.length_changes(self.document.committed, value)
        if self.key == "road.ends" and value == "ring":
            return {self.key: value, "inflow": None}
        return {self.key: value}

    def submit(self, value: Any, preview: bool = False) -> None:
        try:
            if preview:
                self.document.preview(self.changes(value))
            else:
                self.document.edit(self.changes(value), self.title.lower())
            self.show_value()
        except ScenarioError as error:
            self.complain(error.reason if error.key == self.key else str(error))


class NumberField(Field):
    def __init__(self, session: Session, key: str, number: Number) -> None:
        super().__init__(session, key, number.label)
        self._number = number
        self.edit, self.unit = NumberEdit(), label(role="muted")
        self.edit.setAccessibleName(number.label)
        self.unit.setFixedWidth(self.fontMetrics().horizontalAdvance(_UNIT_WIDTH) - 8)
        self.edit.editingFinished.connect(self._read)
        self.edit.nudged.connect(self._nudge)
        self.edit.abandoned.connect(self.show_value)
        self.line = row(label(number.label), None, self.edit, self.unit, spacing=4)
        layout = column(self.line, self.fault, spacing=1)
        self.setLayout(layout)
        self._track = _SLIDERS.get(".".join(part for part in key.split(".") if not part.isdigit()))
        self.slider = _Slider(Qt.Orientation.Horizontal)
        if self._track:
            low, high, step = self._track
            self.slider.setRange(round(low / step), round(high / step))
            self.slider.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            self.slider.valueChanged.connect(self._slide)
            self.slider.sliderReleased.connect(self._let_go)
            layout.insertWidget(1, self.slider)

    def _shown(self, value: Any) -> str:
        if isinstance(value, tuple):
            return "varies"
        return (
            value
            if isinstance(value, str)
            else format_number((value or 0.0) * self.preferences.unit(self._number.unit).per_si)
        )

    def show_value(self) -> None:
        number, value = self._number, keys.value_of(self.document.scenario, self.key)
        unit = self.preferences.unit(number.unit).label
        self.edit.setText(self._shown(value))
        self.unit.setText(unit)
        self.complain("")
        lines = [f"{number.label}{f', {number.symbol}' if number.symbol else ''}", number.help]
        if not self.key.startswith((*FEATURES, "inflow", "run.record_every")):
            lines.append(f"The paper's value: {self._shown(keys.value_of(PAPER, self.key))} {unit}")
        if self.key == "road.length":
            lines.insert(2, "Changing it here stretches the drawing with it.")
        self.setToolTip("\n".join([*lines, f"In files: {self.key}"]))
        if self._track and not self.slider.isSliderDown():
            self.slider.blockSignals(True)
            self.slider.setValue(round(min(value, self._track[1]) / self._track[2]))
            self.slider.blockSignals(False)

    def complain(self, reason: str) -> None:
        super().complain(reason)
        restyle(self.edit, "invalid", bool(reason))

    def _read(self) -> None:
        if self.edit.isModified():
            self._enter(self.edit.text())

    def _enter(self, text: str) -> None:
        number, unit = self._number, self.preferences.unit(self._number.unit)
        if number.word and text.strip().lower() == number.word:
            self.submit(number.word)
            return
        otherwise = f", or {number.word}" if number.word else ""
        try:
            value = parse_number(text) / unit.per_si
        except ValueError as error:
            self.complain(f"{error}{otherwise}")
            return
        if number.least <= value <= number.most:
            self.submit(float(f"{value:.12g}"))
        else:
            self.complain(
                f"must be from {self._shown(number.least)} to {self._shown(number.most)} {unit.label}".strip()
                + otherwise
            )

    def _nudge(self, direction: int) -> None:
        """The arrow keys change the second digit."""
        try:
            value = parse_number(self.edit.text())
        except ValueError:
            return
        step = 10.0 ** (math.floor(math.log10(abs(value))) - 1) if value else 0.01
        self._enter(format_number(value + direction * (max(step, 1) if self._number.whole else step)))

    def _slide(self, position: int) -> None:
        if self._track:
            self.submit(round(position * self._track[2], 9), preview=self.slider.isSliderDown())

    def _let_go(self) -> None:
        self.document.commit(self.title.lower())
        self.show_value()


class ChoiceField(Field):
    def __init__(self, session: Session, key: str) -> None:
        declared = keys.field_of(key)
        super().__init__(session, key, declared.title or key)
        self._fixed_options = get_args(declared.annotation)
        self._options: tuple[str, ...] = ()
        self.choice = Choice({})
        self.choice.setAccessibleName(self.title)
        self.choice.activated.connect(self._read)
        self.setToolTip(f"{declared.description}\nIn files: {key}")
        self.setLayout(column(row(label(self.title), None, self.choice), self.fault, spacing=1))

    def show_value(self) -> None:
        scenario, scheme = self.document.scenario, self.key == "run.scheme"
        if self._options != (options := SCHEME_NAMES[scenario.model] if scheme else self._fixed_options):
            self._options = options
            self.choice.offer({option: option for option in options})
        self.choice.choose(scenario.scheme if scheme else keys.value_of(scenario, self.key))
        self.complain("")

    def _read(self) -> None:
        default_scheme = self.key == "run.scheme" and self.choice.currentIndex() == 0
        self.submit(None if default_scheme else self.choice.value)


class Form(QWidget):
    """The fields for some keys, kept in step with the document."""

    def __init__(self, session: Session, names: Iterable[str]) -> None:
        super().__init__()
        self._document = session.document
        self.fields: dict[str, Field] = {}
        for key in names:
            number = declared_number(keys.field_of(key))
            self.fields[key] = NumberField(session, key, number) if number else ChoiceField(session, key)
        self.setLayout(column(*self.fields.values(), spacing=3))
        self._shown: dict[str, Any] = {}
        session.document.changed.connect(self._follow)
        session.preferences.changed.connect(self._show_all)
        self._show_all()

    def _show_all(self) -> None:
        self._shown.clear()
        self._follow()

    def _follow(self) -> None:
        scenario = self._document.scenario
        for key, field in self.fields.items():
            try:
                state = (keys.value_of(scenario, key), scenario.model)
            except IndexError:  # the feature has gone, and this form is about to
                return
            if self._shown.get(key) != state or not field.fault.isHidden():
                self._shown[key] = state
                field.show_value()
                field.setEnabled(scenario.model == "paper" or not key.endswith("pressure_exponent"))
