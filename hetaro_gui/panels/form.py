"""Forms built from the scenario's own declarations."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any, get_args

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QSlider, QWidget

from hetaro_gui.state.element_names import fault_text
from hetaro_gui.state.session import Session
from hetaro_gui.widgets.basic import Choice, column, fit_to_font, label, restyle, row
from hetaro_gui.widgets.number_edit import NumberEdit, format_number, parse_number
from solver import Scenario, ScenarioError
from solver.clock import DAY, clock_time
from solver.elements import ELEMENTS
from solver.inputs.fields import Number, declared_number
from solver.inputs.formulas import Formula
from solver.scenario import drawing, keys, validation
from solver.style import choice_name

PAPER = Scenario().updated({"run.time_step": 0.05})
_UNIT_WIDTH = "veh/km"
_WITH_DEMAND = ("demand_factor", "run.warm_up", "run.clock_start")  # a road without one shows them only once set


def has_effect(scenario: Scenario, key: str) -> bool:
    """Whether the scenario's model and speed law read this key."""
    name = key.rpartition(".")[2]
    if key in _WITH_DEMAND and not any(scenario.entries) and scenario.opposite is None:
        return keys.value_of(scenario, key) != keys.value_of(PAPER, key)
    return scenario.equations.reads(name) and not validation.model_needed(name, scenario.model)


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

    def value(self, scenario: Scenario) -> Any:
        return keys.value_of(scenario, self.key)

    def is_wanted(self, scenario: Scenario) -> bool:
        return has_effect(scenario, self.key)

    def complain(self, reason: str) -> None:
        self.fault.setText(reason[:1].upper() + reason[1:])
        self.fault.setVisible(bool(reason))

    def changes(self, value: Any) -> dict[str, Any]:
        if self.key == "road.length" and not drawing.is_street(self.document.committed):  # its places are surveyed
            return drawing.length_changes(self.document.committed, value)
        if self.key == "road.ends" and value == "ring":
            return {self.key: value, "inflow": None, "outflow": None, "opposite": None}
        return {self.key: value}

    def submit(self, value: Any, preview: bool = False) -> None:
        try:
            if preview:
                self.document.preview(self.changes(value))
            else:
                self.document.edit(self.changes(value), self.title.lower())
            self.show_value()
        except ScenarioError as error:
            self.complain(fault_text(error, self.document.committed, self.key))


class NumberField(Field):
    def __init__(self, session: Session, key: str, number: Number) -> None:
        super().__init__(session, key, number.label)
        self._number = number
        self.edit, self.unit = NumberEdit(), label(role="muted")
        self.edit.setAccessibleName(number.label)
        fit_to_font(self.unit, self._fit_unit)
        self.edit.editingFinished.connect(self._read)
        self.edit.nudged.connect(self._nudge)
        self.edit.abandoned.connect(self.show_value)
        self.name = label(number.label)
        self.line = row(self.name, None, self.edit, self.unit, spacing=4)
        self.lines = column(self.line, self.fault, spacing=1)
        self.setLayout(self.lines)
        self._track = number.slider
        self.slider = _Slider(Qt.Orientation.Horizontal)
        if self._track:
            low, high, step = self._track
            self.slider.setRange(round(low / step), round(high / step))
            self.slider.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            self.slider.valueChanged.connect(self._slide)
            self.slider.sliderReleased.connect(self._let_go)
            self.lines.insertWidget(1, self.slider)

    def _fit_unit(self) -> None:
        self.unit.setFixedWidth(self.unit.fontMetrics().horizontalAdvance(_UNIT_WIDTH) + 1)

    def _shown(self, value: Any) -> str:
        if isinstance(value, tuple | Formula):
            return "varies"
        return (
            value
            if isinstance(value, str)
            else format_number((value or 0.0) * self.preferences.unit(self._number.unit).per_si)
        )

    def show_value(self) -> None:
        number, value = self._number, self.value(self.document.scenario)
        unit = self.preferences.unit(number.unit).label
        self.edit.setText(self._shown(value))
        self.unit.setText(unit)
        self.complain("")
        lines = [f"{number.label}{f', {number.symbol}' if number.symbol else ''}", number.help]
        if not self.key.startswith(
            (*ELEMENTS, "inflow", "outflow", "opposite", "demand", "vehicle", "run.record", "run.warm", "run.clock")
        ):
            lines.append(f"The paper's value: {self._shown(keys.value_of(PAPER, self.key))} {unit}")
        if self.key == "road.length":
            lines.insert(2, "Changing it here stretches a drawing with it. On a street, everything keeps its place.")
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


class TimeField(NumberField):
    """A moment of the run. Where the run has a clock, it is shown as a time of day, and typed as one or in seconds."""

    def _origin(self) -> float | None:
        """The time of day at which its value is 0."""
        return self.document.scenario.run.clock_start

    def _as_clock(self, value: Any) -> str:
        origin = self._origin()
        fits = origin is not None and isinstance(value, float) and 0 <= value < DAY and not (origin + value) % 1
        return clock_time((origin or 0.0) + value) if fits else ""

    def show_value(self) -> None:
        super().show_value()
        if text := self._as_clock(self.value(self.document.scenario)):
            self.edit.setText(text)
            self.unit.setText("h:min")

    def _enter(self, text: str) -> None:
        if ":" not in text:
            super()._enter(text)
        elif (origin := self._origin()) is None:
            self.complain("type seconds, or first set the clock under Run")
        elif time := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?", text.strip()):
            self.submit((3600 * int(time[1]) + 60 * int(time[2]) + int(time[3] or 0) - origin) % DAY)
        else:
            self.complain("type a time of day, such as 07:15")

    def _nudge(self, direction: int) -> None:
        if self._as_clock(value := self.value(self.document.committed)):
            self.submit(max(value + 60 * direction, 0.0))
        else:
            super()._nudge(direction)


class ClockField(TimeField):
    """The time of day at which the run starts. Left empty, the run has no clock."""

    def _origin(self) -> float | None:
        return 0.0

    def show_value(self) -> None:
        super().show_value()
        self.name.setText("Starts at")
        self.edit.setPlaceholderText("no clock")
        self.setToolTip(f"A time of day, such as 07:00. Empty it to count in seconds.\nIn files: {self.key}")
        if self.value(self.document.scenario) is None:
            self.edit.clear()
            self.unit.setText("h:min")

    def _enter(self, text: str) -> None:
        if text.strip():
            super()._enter(text if ":" in text else f"{text.strip()}:00")
        else:
            self.submit(None)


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
        if self._options != (options := scenario.equations.schemes if scheme else self._fixed_options):
            self._options = options
            self.choice.offer({option: choice_name(option) for option in options})
        self.choice.choose(scenario.scheme if scheme else keys.value_of(scenario, self.key))
        self.complain("")

    def _read(self) -> None:
        default_scheme = self.key == "run.scheme" and self.choice.currentIndex() == 0
        self.submit(None if default_scheme else self.choice.value)


class Form(QWidget):
    """The fields for some keys, kept in step with the document. Some may be `given` in place of the usual ones."""

    def __init__(self, session: Session, names: Iterable[str], given: Mapping[str, Field] | None = None) -> None:
        super().__init__()
        self._document = session.document
        self.fields: dict[str, Field] = {}
        for key in names:
            if given and key in given:
                self.fields[key] = given[key]
            elif number := declared_number(keys.field_of(key)):
                self.fields[key] = (ClockField if key == "run.clock_start" else NumberField)(session, key, number)
            else:
                self.fields[key] = ChoiceField(session, key)
        self.setLayout(column(*self.fields.values(), spacing=3))
        self._shown: dict[str, Any] = {}
        session.document.changed.connect(self._follow)
        session.preferences.changed.connect(self._show_all)
        self._show_all()

    def _show_all(self) -> None:
        self._shown.clear()
        self._follow()

    def _follow(self) -> None:
        if self._document.drawing and self._shown:  # it catches up when the stroke ends
            return
        scenario = self._document.scenario
        for key, field in self.fields.items():
            try:
                state = (
                    field.value(scenario),
                    scenario.model,
                    scenario.law,
                    scenario.run.clock_start,
                    field.is_wanted(scenario),
                )
            except IndexError:  # the feature has gone, and this form is about to
                return
            if self._shown.get(key) != state or not field.fault.isHidden():
                self._shown[key] = state
                field.show_value()
                field.setVisible(state[-1])
