"""Demand at the entrance of an open road."""

from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from hetaro_gui.advice import Advisor
from hetaro_gui.dialogs.points import PointsDialog
from hetaro_gui.panels.form import NumberField
from hetaro_gui.session import Session
from hetaro_gui.widgets import Choice, action, column, label, row, tool_button
from solver import Scenario
from solver.scenario import CLASSES, profiles
from solver.scenario.fields import Number

_KINDS = {"none": "none", "total": "total", "class": "by class"}
_NAMES = {"total": "Total", "motorcycle": "Motorcycles", "car": "Cars"}
_FIRST_DEMAND = 1.0  # veh/s


def _kind_of(scenario: Scenario) -> str:
    return "none" if scenario.inflow is None else "total" if scenario.inflow.total is not None else "class"


class InflowPanel(QWidget):
    def __init__(self, session: Session, advisor: Advisor) -> None:
        super().__init__()
        self._session, self._document, self._advisor = session, session.document, advisor
        self.kind = Choice(_KINDS, "Vehicles that arrive at the start of the road. Those that cannot enter wait.")
        self.kind.activated.connect(self._ask_for_kind)
        self.fields: dict[str, NumberField] = {}
        for key, name in _NAMES.items():
            field = NumberField(session, f"inflow.{key}", Number(name, "flow", 0, 1000, "Demand at the entrance."))
            over_time = action(self, "Vary over time…", partial(self.type_values, key), icon="values")
            field.line.insertWidget(2, tool_button(over_time))
            self.fields[key] = field
        self.setLayout(column(row(label("Inflow"), None, self.kind), *self.fields.values(), spacing=3))
        session.document.changed.connect(self._follow)
        session.preferences.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        kind = _kind_of(self._document.scenario)
        self.kind.choose(kind)
        # An open road without a demand goes on taking in the traffic that its first cell holds.
        self.kind.setItemText(0, "none" if self._document.scenario.road.ends == "ring" else "as at 0 m")
        for key, field in self.fields.items():
            field.setVisible(shown := kind == ("total" if key == "total" else "class"))
            if shown:
                field.show_value()

    def _ask_for_kind(self) -> None:
        kind = self.kind.value
        self._follow()
        if kind != _kind_of(self._document.committed):
            self._advisor.with_coupled_model("inflow", partial(self._set_kind, kind))

    def _set_kind(self, kind: str) -> None:
        scenario = self._document.committed
        if scenario.inflow is None:
            scenario = scenario.updated({"road.ends": "open", "inflow.total": _FIRST_DEMAND})
        by_class = {name: scenario.demand_profile(name) for name in CLASSES}
        tables: dict[str, Any] = {
            "none": None,
            "class": by_class,
            "total": {"total": profiles.added(*by_class.values())},
        }
        self._advisor.edit({"road.ends": "open", "inflow": tables[kind]}, "inflow")

    def type_values(self, key: str) -> None:
        scenario = self._document.committed
        PointsDialog(
            self,
            f"Inflow: {_NAMES[key].lower()}",
            ("Time", "s", scenario.run.duration),
            self._session.preferences.unit("flow"),
            getattr(scenario.inflow, key) or 0.0,
            lambda profile: self._document.edit({f"inflow.{key}": profile}, "inflow"),
        ).open()
