"""The form of one element on the road. Its fields follow from the element's declaration."""

from typing import Any, get_args

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QLineEdit

from hetaro_gui.panels.form import Field, Form, NumberField, TimeField
from hetaro_gui.panels.inflow import InflowPanel
from hetaro_gui.state.session import Session
from hetaro_gui.widgets.basic import Choice, column, label, row
from solver import Scenario, ScenarioError
from solver.elements.element import Element, Timed
from solver.elements.signal import Signal
from solver.inputs.fields import Number, declared_number
from solver.inputs.traffic import ByClass, Inflow
from solver.scenario import keys
from solver.style import CLASS_NAMES

_TIMINGS = {"red": "Red and green", "cycle": "Cycle and green"}


class NameField(Field):
    def __init__(self, session: Session, key: str) -> None:
        super().__init__(session, key, "Name")
        self.edit = QLineEdit(placeholderText="optional")
        self.edit.setAccessibleName(self.title)
        self.edit.editingFinished.connect(self._read)
        self.setToolTip(f"{keys.field_of(key).description}\nIn files: {key}")
        self.setLayout(column(row(label(self.title), self.edit), self.fault, spacing=1))

    def show_value(self) -> None:
        self.edit.setText(keys.value_of(self.document.scenario, self.key))
        self.complain("")

    def _read(self) -> None:
        if self.edit.isModified():
            self.submit(self.edit.text().strip())


class _DemandField(Field):
    def __init__(self, session: Session, key: str) -> None:
        super().__init__(session, key, key.rpartition(".")[2].capitalize())
        self.panel = InflowPanel(session, None, key, self.title)
        self.setLayout(column(self.panel, self.fault, spacing=1))

    def show_value(self) -> None:
        """The panel follows the document by itself."""


class _ByClassField(Field):
    """A key that holds one number for all classes, or a table with one for each."""

    def __init__(self, session: Session, key: str, number: Number) -> None:
        super().__init__(session, key, number.label)
        self.all = NumberField(session, key, number)
        self.classes = {
            name: NumberField(session, f"{key}.{name}", Number(CLASS_NAMES[name], *list(vars(number).values())[1:5]))
            for name in session.document.scenario.classes
        }
        self.by_class = QCheckBox(f"{number.label} by class")
        self.by_class.clicked.connect(self._switch)
        self.setLayout(column(self.all, self.by_class, *self.classes.values(), self.fault, spacing=2))

    def show_value(self) -> None:
        by_class = isinstance(keys.value_of(self.document.scenario, self.key), ByClass)
        self.by_class.setChecked(by_class)
        for field in (self.all, *self.classes.values()):
            field.setVisible(shown := by_class == (field is not self.all))
            if shown:
                field.show_value()

    def _switch(self, by_class: bool) -> None:
        value = keys.value_of(self.document.committed, self.key)
        self.submit(dict.fromkeys(self.classes, value) if by_class else value.value("car") or 0.0)


class _PhaseField(NumberField):
    """A signal's red, green or cycle. Where the cycle is entered, a new green leaves it as it is."""

    def __init__(self, session: Session, table: str, phase: str) -> None:
        cycle = Number("Cycle", "s", 0, 1e9, "Red and green together.", slider=(20, 180, 1))
        super().__init__(
            session, f"{table}.{'green' if phase == 'green' else 'red'}", Signal.numbers().get(phase, cycle)
        )
        self._table, self._phase = table, phase

    def value(self, scenario: Scenario) -> Any:
        signal = keys.value_of(scenario, self._table)
        return signal.red + signal.green if self._phase == "cycle" else getattr(signal, self._phase)

    def is_wanted(self, scenario: Scenario) -> bool:
        return self._phase in ("green", self.preferences["timing"])

    def changes(self, value: Any) -> dict[str, Any]:
        if self.preferences["timing"] == "red":
            return super().changes(value)
        signal = keys.value_of(self.document.committed, self._table)
        cycle, green = (value, signal.green) if self._phase == "cycle" else (signal.red + signal.green, value)
        if green > cycle:
            raise ScenarioError(f"a green of {green:g} s does not fit in a cycle of {cycle:g} s", self.key)
        return {f"{self._table}.red": round(cycle - green, 9), f"{self._table}.green": green}


class _TimingField(Field):
    def __init__(self, session: Session, table: str) -> None:
        super().__init__(session, f"{table}.red", "Enter as")
        self.choice = Choice(_TIMINGS, "How the signal's times are entered")
        self.choice.activated.connect(self._read)
        self.setLayout(row(label(self.title), None, self.choice))

    def show_value(self) -> None:
        self.choice.choose(self.preferences["timing"])

    def _read(self) -> None:
        self.preferences.choose("timing", self.choice.value)


def _fields(session: Session, table: str, element: Element, name: str) -> dict[str, Field | None]:
    """Those for one key. None stands for the usual field of a number or a choice."""
    key, declared = f"{table}.{name}", type(element).model_fields[name]
    number, kinds = declared_number(declared), get_args(declared.annotation)
    if isinstance(element, Signal) and name == "red":
        return {f"{table}.{phase}": _PhaseField(session, table, phase) for phase in _TIMINGS}
    if isinstance(element, Signal) and name == "green":
        return {key: _PhaseField(session, table, name), f"{table}.timing": _TimingField(session, table)}
    if Inflow in kinds:
        return {key: _DemandField(session, key)}
    if number and any(isinstance(kind, type) and issubclass(kind, ByClass) for kind in kinds):
        return {key: _ByClassField(session, key, number)}
    if number and number.instant and isinstance(element, Timed):
        return {key: TimeField(session, key, number)}
    if name == "direction" and session.document.scenario.opposite is None and element.value(name) == "forward":
        return {}
    if declared.annotation is str:
        return {key: NameField(session, key)}
    return {key: None} if number or (kinds and all(isinstance(kind, str) for kind in kinds)) else {}


def element_form(session: Session, kind: str, number: int) -> Form:
    """A field for every key: its name and place first, then its own keys, and when it holds last."""
    element, fields = getattr(session.document.scenario, kind)[number], dict[str, Field | None]()
    first, last = ["name", *element.places], [name for name in Timed.model_fields if name in dict(element)]
    own = [name for name in type(element).model_fields if name not in (*first, *last)]
    for name in dict.fromkeys([*first, *own, *last]):
        fields |= _fields(session, f"{kind}.{number}", element, name)
    form = Form(session, fields, {key: field for key, field in fields.items() if field})
    form.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return form
