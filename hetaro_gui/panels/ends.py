"""The measured speeds at the two ends of the road. They are seen only in a scenario that has them."""

from functools import partial
from typing import Any

from PySide6.QtWidgets import QToolButton, QWidget

from hetaro_gui.messages.advice import Advisor
from hetaro_gui.panels.form import NumberField
from hetaro_gui.panels.over_time import OverTime
from hetaro_gui.state.session import Session
from hetaro_gui.widgets.basic import action, column, label, tool_button
from solver import Scenario
from solver.inputs.fields import FASTEST, Number

_ENDS = {
    "inflow": Number("Entrance", "speed", 0, FASTEST, "A measured speed. While it is a queue's, the queue enters."),
    "outflow": Number("Exit", "speed", 0, FASTEST, "A measured speed. Traffic leaves no faster than this."),
}
_REMOVED = {"inflow": "inflow.speed", "outflow": "outflow"}


def _speed(scenario: Scenario, end: str) -> Any:
    return getattr(getattr(scenario, end), "speed", None)


class EndsPanel(QWidget):
    def __init__(self, session: Session, advisor: Advisor) -> None:
        super().__init__()
        self._session, self._document = session, session.document
        self.fields: dict[str, NumberField] = {}
        self.remove: dict[str, QToolButton] = {}
        for end, number in _ENDS.items():
            field = self.fields[end] = NumberField(session, f"{end}.speed", number)
            what = f"the measured speed at the {number.label.lower()}"
            remove = partial(advisor.edit, {_REMOVED[end]: None}, f"remove {what}")
            self.remove[end] = tool_button(action(field, f"Remove {what}", remove, icon="close"))
            over_time = action(field, "Vary over time…", partial(self.type_values, end), icon="values")
            for button in (tool_button(over_time), self.remove[end]):
                field.line.insertWidget(2, button)
        self._content = QWidget()
        self._content.setLayout(column(label("Measured speeds"), *self.fields.values(), spacing=3))
        self.setLayout(column(self._content))
        session.document.changed.connect(self._follow)
        session.preferences.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        shown = [end for end in _ENDS if _speed(self._document.scenario, end) is not None]
        self._content.setVisible(bool(shown))
        for end, field in self.fields.items():
            field.setVisible(end in shown)
            if end in shown:
                field.show_value()

    def type_values(self, end: str) -> None:
        usual = self._document.committed.car.max_speed
        OverTime(self, self._session, f"{end}.speed", f"{_ENDS[end].label} speed", "speed", usual).open()
