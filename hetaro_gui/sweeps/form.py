"""Choosing the keys to vary, and their values."""

from contextlib import suppress

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from hetaro_gui.state.preferences import Preferences
from hetaro_gui.widgets.basic import Choice, label
from hetaro_gui.widgets.number_edit import NumberEdit, format_number, parse_number
from solver import Scenario, ScenarioError
from solver.studies import varied
from solver.units import Unit

_FIRST_COUNT = "11"


class KeyRow(QObject):
    """A key, and evenly spaced values of it in the units on show."""

    changed = Signal()

    def __init__(self, form: QWidget, preferences: Preferences, optional: bool) -> None:
        super().__init__(form)
        self._preferences, self._optional = preferences, optional
        self._unit = Unit("", 1.0)
        self._offered: list[str] = []
        self.key = Choice(
            {}, "A second parameter gives maps in place of curves." if optional else "The parameter to vary"
        )
        self.key.setMaxVisibleItems(24)
        self.key.activated.connect(self._suggest)
        self.start, self.stop, self.count = NumberEdit(), NumberEdit(), NumberEdit(_FIRST_COUNT)
        for edit, name in ((self.start, "First value"), (self.stop, "Last value"), (self.count, "Number of values")):
            edit.setToolTip(name)
            edit.textChanged.connect(self.changed)
        self.unit = label(role="muted")
        self.widgets: list[QWidget] = [
            label("and" if optional else "Vary"),
            self.key,
            *(label("from"), self.start, label("to"), self.stop, self.unit, label("in"), self.count, label("values")),
        ]

    def follow(self, scenario: Scenario) -> None:
        """Offer this scenario's keys. What is typed stays, in the units now on show."""
        self._scenario, before = scenario, self.key.value if self._offered else None
        offered = [""] * self._optional + varied.offered(scenario)
        if offered != self._offered:
            self._offered = offered
            self.key.offer({key: varied.number_of(key).label if key else "nothing else" for key in offered})
        if before is None or before not in offered:
            self._suggest()
        elif before:
            self.key.choose(before)
            self._convert(self._preferences.unit(varied.number_of(before).unit))

    def _convert(self, unit: Unit) -> None:
        before, self._unit = self._unit, unit
        self.unit.setText(unit.label)
        for edit in (self.start, self.stop) if unit != before else ():
            with suppress(ValueError):
                edit.setText(format_number(parse_number(edit.text()) / before.per_si * unit.per_si))

    def _suggest(self) -> None:
        for widget in self.widgets[2:]:
            widget.setVisible(bool(self.key.value))
        if key := self.key.value:
            self._convert(self._preferences.unit(varied.number_of(key).unit))
            for edit, value in zip((self.start, self.stop), varied.suggested(self._scenario, key), strict=True):
                edit.setText(format_number(value * self._unit.per_si))
        self.changed.emit()

    def span(self) -> tuple[float, float, int]:
        """The first and last values in SI units, and how many there are."""
        try:
            start, stop, count = (parse_number(edit.text()) for edit in (self.start, self.stop, self.count))
            if not count.is_integer():
                raise ValueError("the number of values must be a whole number")
        except ValueError as error:
            raise ScenarioError(str(error), self.key.value) from None
        return start / self._unit.per_si, stop / self._unit.per_si, int(count)


class Form(QWidget):
    changed = Signal()

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self.rows = [KeyRow(self, preferences, optional) for optional in (False, True)]
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        for line, each in enumerate(self.rows):
            each.changed.connect(self.changed)
            for place, widget in enumerate(each.widgets):
                grid.addWidget(widget, line, place)
        grid.setColumnStretch(grid.columnCount(), 1)

    def follow(self, scenario: Scenario) -> None:
        self.blockSignals(True)  # a row is not ready to be read before it has its keys
        for each in self.rows:
            each.follow(scenario)
        self.blockSignals(False)

    def spans(self) -> list[tuple[str, float, float, int]]:
        """What is asked for, key by key. Text that is no number raises a ScenarioError."""
        return [(each.key.value, *each.span()) for each in self.rows if each.key.value]

    def vary(self) -> dict[str, list[float]]:
        spans = self.spans()
        vary = {span[0]: varied.span(*span) for span in spans}
        if len(vary) < len(spans):
            raise ScenarioError("it is chosen twice; choose two different parameters", spans[0][0])
        return vary
