"""Demand: at the entrance of an open road, at its far end for the opposite direction, or on a side road."""

from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from hetaro_gui.messages.advice import Advisor
from hetaro_gui.panels.form import NumberField
from hetaro_gui.panels.over_time import OverTime
from hetaro_gui.state.element_names import fault_text
from hetaro_gui.state.session import Session
from hetaro_gui.widgets.basic import Choice, action, column, label, row, tool_button
from solver import Scenario, ScenarioError
from solver.inputs import profiles
from solver.inputs.fields import Number
from solver.inputs.traffic import Inflow
from solver.inputs.vehicles import BASE_CLASSES
from solver.scenario import keys
from solver.style import CLASS_NAMES

_KINDS = {"none": "None", "total": "One total", "class": "By class"}
_TIPS = {
    "inflow": "Vehicles that arrive at the start of the road. Those that cannot enter wait.\n"
    "“More of the same” goes on letting in traffic like that at the start of the road.",
    "opposite": "Vehicles that arrive at the far end, and drive back. They have their own width and the same signals.",
}
_FIRST_DEMAND, _FIRST_JOINING = 1.0, 0.1  # veh/s


class InflowPanel(QWidget):
    """The demand in the table with the dotted key `table`. With an `advisor`, it offers the model that it needs."""

    def __init__(self, session: Session, advisor: Advisor | None, table: str = "inflow", title: str = "Inflow") -> None:
        super().__init__()
        self._session, self._document, self._advisor = session, session.document, advisor
        self._table, self._title = table, title
        # An open road without a demand goes on taking in the traffic that its first cell holds.
        kinds = _KINDS | {"none": "More of the same"} if table == "inflow" else _KINDS
        self.kind = Choice(kinds, _TIPS.get(table, "Vehicles that arrive here. Those that cannot enter wait."))
        self.fault = label(role="fault", wrap=True)
        self.kind.activated.connect(self._ask_for_kind)
        self.fields: dict[str, NumberField] = {}
        self._layout = column(row(label(title), None, self.kind), spacing=3)
        self.setLayout(column(self._layout, self.fault, spacing=1))
        session.document.changed.connect(self._follow)
        session.preferences.changed.connect(self._follow)
        self._follow()

    def _demand(self, scenario: Scenario) -> Inflow | None:
        try:
            return keys.value_of(scenario, self._table)
        except IndexError:  # its side road has gone, and this panel is about to
            return None

    def _kind_of(self, scenario: Scenario) -> str:
        demand = self._demand(scenario)
        return "none" if demand is None else "total" if demand.total is not None else "class"

    def _new_field(self, key: str) -> NumberField:
        number = Number(CLASS_NAMES[key], "flow", 0, 1000, "Demand, before the demand factor.")
        field = NumberField(self._session, f"{self._table}.{key}", number)
        over_time = action(field, "Vary over time…", partial(self.type_values, key), icon="values")
        field.line.insertWidget(2, tool_button(over_time))
        field.name.setWordWrap(key not in BASE_CLASSES)
        field.name.setMinimumWidth(1)
        return field

    def _follow_classes(self, classes: tuple[str, ...]) -> None:
        for key in self.fields.keys() - {"total", *classes}:
            gone = self.fields.pop(key)
            gone.edit.setModified(False)
            self._layout.removeWidget(gone)
            gone.hide()
            gone.deleteLater()
        for place, key in enumerate(("total", *classes), start=1):
            if key not in self.fields:
                self.fields[key] = self._new_field(key)
            if self._layout.indexOf(self.fields[key]) != place:
                self._layout.insertWidget(place, self.fields[key])
        self.fields["total"].name.setText("Total" if classes == BASE_CLASSES else "Motorcycles and cars")

    def _follow(self) -> None:
        kind = self._kind_of(self._document.scenario)
        self.fault.hide()
        self._follow_classes(self._document.scenario.classes)
        self.kind.choose(kind)
        for key, field in self.fields.items():
            kinds = ["total"] if key == "total" else ["class"] if key in BASE_CLASSES else ["total", "class"]
            field.setVisible(shown := kind in kinds)
            if shown:
                field.show_value()

    def _ask_for_kind(self) -> None:
        kind = self.kind.value
        self._follow()
        if kind != self._kind_of(self._document.committed):
            then = partial(self._set_kind, kind)
            self._advisor.with_model_for(self._table, self._title.lower(), then) if self._advisor else then()

    def _set_kind(self, kind: str) -> None:
        scenario, table = self._document.committed, self._table
        first = Inflow(total=_FIRST_DEMAND if table in _TIPS else _FIRST_JOINING)
        demand = self._demand(scenario) or (table == "opposite" and scenario.inflow) or first
        total, further = demand.total, {name: demand.value(name) for name in scenario.classes[len(BASE_CLASSES) :]}
        by_class = {
            name: scenario.as_points(demand.value(name), "t")
            if total is None
            else profiles.scaled(scenario.as_points(total, "t"), scenario.share(name))
            for name in BASE_CLASSES
        }
        tables: dict[str, Any] = {
            "none": None,
            "class": by_class | further,
            "total": {"total": profiles.added(*by_class.values())} | further,
        }
        try:
            self._document.edit({table: tables[kind]}, self._title.lower())
        except ScenarioError as error:
            self.fault.setText(fault_text(error, scenario))
            self.fault.show()

    def type_values(self, key: str) -> None:
        if owner := self.window().parentWidget():  # a pop-up closes as a dialog opens, and would take it along
            self.window().close()
        title = f"{self._title}: {CLASS_NAMES[key].lower()}"
        OverTime(owner or self, self._session, f"{self._table}.{key}", title, "flow", _FIRST_DEMAND).open()
