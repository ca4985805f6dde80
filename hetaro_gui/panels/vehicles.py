"""The choice of vehicles and speed law, and each class in an engineer's figures."""

from PySide6.QtWidgets import QPushButton, QWidget

from hetaro_gui.messages.advice import Advisor
from hetaro_gui.panels.form import Form, NumberField, has_effect
from hetaro_gui.state.session import Session
from hetaro_gui.widgets.basic import Choice, Fold, column, figure, label, row
from solver import Scenario, ScenarioError
from solver.analysis import engineering, vehicle_sets
from solver.analysis.engineering import FIGURES, LAW_WITH_WAVE_SPEED, Impossible
from solver.analysis.vehicle_sets import LANE_WIDTH
from solver.inputs.fields import Number

_SET_NAMES = {"paper": "The paper's", "street": "Street"}
_SET_TIP = (
    "The speed law and the keys of motorcycles and cars, together.\n"
    "The paper's vehicles pack bumper to bumper. Street vehicles have the capacity of a real street."
)
_LATE_BRAKING = "With an anticipation below 1, a run's flows differ from these."


class VehiclePanel(QWidget):
    """Shows which ready set of vehicles the scenario has, and switches to another. Under it is the speed law."""

    def __init__(self, session: Session, advisor: Advisor) -> None:
        super().__init__()
        self._document, self._advisor = session.document, advisor
        self.choice, self.law = Choice({}, _SET_TIP), Form(session, ["law"])
        self.choice.setAccessibleName("Vehicles")
        self.choice.activated.connect(self._switch)
        self.setLayout(column(row(label("Vehicles"), None, self.choice), self.law, spacing=3))
        self._document.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        name = vehicle_sets.set_of(self._document.scenario)
        self.choice.follow(_SET_NAMES if name else {**_SET_NAMES, None: "Own values"})
        self.choice.choose(name)
        self.law.setVisible(has_effect(self._document.scenario, "law"))

    def _switch(self) -> None:
        if self.choice.value:
            self._advisor.switch_vehicles(self.choice.value)
        self._follow()


class FigureField(NumberField):
    """One of a class's figures. It is no key: typing it changes the keys that give it."""

    def __init__(self, session: Session, advisor: Advisor, name: str, key: str) -> None:
        title, unit, meaning = FIGURES[key]
        super().__init__(session, key, Number(title, unit, -float("inf"), float("inf"), meaning))
        self._advisor, self._class, self._wanted = advisor, name, 0.0
        self.offer = QPushButton(f"Use the {LAW_WITH_WAVE_SPEED} law")
        self.offer.clicked.connect(self._change_law)
        self.offer.hide()
        self.lines.addWidget(self.offer)

    def show_value(self) -> None:
        scenario, (title, quantity, meaning) = self.document.scenario, FIGURES[self.key]
        unit = self.preferences.unit(quantity)
        value = engineering.figures_of(scenario, self._class)[self.key] * unit.per_si
        self.edit.setText(f"{float(f'{value:.4g}' if value < 1e4 else f'{value:.0f}'):.10g}")
        self.unit.setText(unit.label)
        self.complain("")
        lane = f"That is {figure(value * LANE_WIDTH / scenario.road.width)} {unit.label} in a lane of {LANE_WIDTH:g} m."
        lines = [title, meaning, *[lane] * (quantity in ("flow", "density")), "The model's parameters follow it."]
        self.setToolTip("\n".join(lines))

    def complain(self, reason: str) -> None:
        super().complain(reason)
        self.offer.hide()

    def submit(self, value: float, preview: bool = False) -> None:
        self._enter_on(self.document.committed, value)

    def _enter_on(self, scenario: Scenario, value: float) -> None:
        try:
            changes, remarks = engineering.adjust(scenario, self._class, self.key, value)
            self.document.replace(scenario.updated(changes), self.title.lower())
        except Impossible as error:
            other_law = f"with the {scenario.law} law it " * (scenario.law != self.document.committed.law)
            self.complain(other_law + error.reason_in(self.preferences["units"]))
            self.offer.setVisible(error.needs_law)
            self._wanted = value
        except ScenarioError as error:
            self.complain(str(error))
        else:
            self.show_value()
            self._advisor.remark(remarks)

    def _change_law(self) -> None:
        try:
            self._enter_on(engineering.with_law(self.document.committed, LAW_WITH_WAVE_SPEED), self._wanted)
        except ScenarioError as error:
            self.complain(str(error))


class ClassForm(QWidget):
    """Where the classes share the road, a class's figures, with its keys folded beneath them. Elsewhere its keys."""

    def __init__(self, session: Session, advisor: Advisor, name: str, keys: Form) -> None:
        super().__init__()
        self._document, self._class, self._keys = session.document, name, keys
        self.figures = {
            key: FigureField(session, advisor, name, key) for key in engineering.figures_of(session.scenario, name)
        }
        self.note = label(role="muted", wrap=True)
        self.fold = Fold("Model parameters")
        self.fold.setObjectName("")  # it is not a heading of the panel
        self._upper = QWidget()
        self._upper.setLayout(column(self.note, *self.figures.values(), row(self.fold, None), spacing=3))
        self.setLayout(column(self._upper, keys, spacing=1))
        self._shown: object = None
        self.fold.toggled.connect(self._follow)
        session.document.changed.connect(self._follow)
        session.preferences.changed.connect(self._show_all)
        self._follow()

    def _show_all(self) -> None:
        self._shown = None
        self._follow()

    def _follow(self) -> None:
        scenario = self._document.scenario
        if self._class not in scenario.classes:  # the class has gone, and this form is about to
            return
        shared, own = scenario.equations.classes_interact, scenario.vehicle(self._class)
        self._upper.setVisible(shared)
        self._keys.setVisible(self.fold.isChecked() or not shared)
        state, self._shown = self._shown, (shared, own, scenario.car, scenario.law, scenario.road.width)
        if shared and (state != self._shown or any(not each.fault.isHidden() for each in self.figures.values())):
            late = f" {_LATE_BRAKING}" * (own.anticipation < 1)
            self.note.setText(f"Over the whole width of {scenario.road.width:g} m.{late}")
            for field in self.figures.values():
                field.show_value()
