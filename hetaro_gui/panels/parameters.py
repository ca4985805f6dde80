"""The side panel: every parameter, in sections that fold."""

from functools import partial
from typing import Any

from PySide6.QtCore import QByteArray, QEvent, QSize, Qt
from PySide6.QtWidgets import QApplication, QFrame, QPushButton, QScrollArea, QToolButton, QWidget

from hetaro_gui.messages.advice import Advisor
from hetaro_gui.panels.classes import ClassPanel
from hetaro_gui.panels.ends import EndsPanel
from hetaro_gui.panels.features import FeatureList
from hetaro_gui.panels.form import PAPER, Field, Form
from hetaro_gui.panels.inflow import InflowPanel
from hetaro_gui.panels.section import Section
from hetaro_gui.panels.vehicles import ClassForm, VehiclePanel
from hetaro_gui.state.session import Session
from hetaro_gui.widgets.basic import action, card, column, label
from solver import Scenario
from solver.analysis import mix
from solver.elements import ELEMENTS
from solver.scenario import drawing, keys, validation

_CLASSES = {"Motorcycles": "motorcycle", "Cars": "car"}
_RUN = ["run.duration", "run.warm_up", "run.clock_start"]
_SHARE_SPLITS = "The share above is for traffic that is given as one total."
_SHARE_IN_EQUATIONS = "The share above is the one in the equations."
_FOLDED = (*_CLASSES, "Grid and scheme", "Opposite direction")


def _keys_under(table: str) -> list[str]:
    return [key for key in keys.FIELDS if key.startswith(f"{table}.")]


def _has_a_total(scenario: Scenario) -> bool:
    """Whether the motorcycle share has any traffic to split."""
    demands = scenario.inflow, scenario.opposite, *(road.joining for road in scenario.side_road)
    return bool(scenario.initial.total_density) or any(each and each.total is not None for each in demands)


class ParameterPanel(QScrollArea):
    def __init__(self, session: Session, advisor: Advisor) -> None:
        super().__init__()
        self._document, self._advisor = session.document, advisor
        self.fields: dict[str, Field] = {}
        self.sections: dict[str, Section] = {}
        self.resets: dict[str, QToolButton] = {}
        self._forms: dict[str, Form] = {}
        self.inflow, self.features = InflowPanel(session, advisor), FeatureList(session)
        self.opposite = InflowPanel(session, advisor, "opposite", "Opposite inflow")
        self.fields |= (factor := Form(session, ["demand_factor"])).fields
        self.ends = EndsPanel(session, advisor)
        self.classes = ClassPanel(self, session, advisor)
        self.vehicles = VehiclePanel(session, advisor)
        self.fields |= self.vehicles.law.fields
        self.class_forms: dict[str, ClassForm] = {}
        self.mix_note = label(role="muted", wrap=True)
        self.resplit = QPushButton("Split the start by that share")
        self.resplit.clicked.connect(self._split_by_share)
        for title, names, extras in (
            ("Road", _keys_under("road"), [self.inflow, factor, self.ends]),
            ("Mix", ["motorcycle_share"], [self.mix_note, self.resplit, self.vehicles]),
            ("Paper's model", ["pressure"], []),
            ("Run", _RUN, []),
            ("On the road", [], [self.features]),
            ("Motorcycles", _keys_under("motorcycle"), []),
            ("Cars", _keys_under("car"), []),
            ("Grid and scheme", [key for key in _keys_under("run") if key not in _RUN], []),
            ("Opposite direction", [], [self.opposite]),
        ):
            form = self._forms[title] = Form(session, names)
            self.fields |= form.fields
            body: list[QWidget] = [form] if names else []
            if name := _CLASSES.get(title):
                self.class_forms[name] = ClassForm(session, advisor, name, form)
                body = [self.class_forms[name]]
            section = self.sections[title] = Section(title, *body, *extras)
            section.fold.setChecked(title not in _FOLDED)
            if names and title != "Paper's model":  # whose one choice names the paper's value
                reset = action(self, "Reset to the paper's values", partial(self.reset, names), icon="reset")
                self.resets[title] = section.add_button(reset)
                section.fold.toggled.connect(self._offer_resets)
        self.add_class = self.sections["Mix"].add_button(self.classes.menu.menuAction())
        content = QWidget()
        self._cards = {title: card(section, margin=3) for title, section in self.sections.items()}
        content.setLayout(cards := column(*self._cards.values(), None, spacing=5))
        cards.insertWidget(cards.indexOf(self._cards["Grid and scheme"]), self.classes)
        for title in ("Opposite direction", "On the road"):  # their saved folds keep their places
            cards.insertWidget(1, self._cards[title])
        self.classes.added.connect(self._show_class, Qt.ConnectionType.QueuedConnection)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setWidget(content)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._document.changed.connect(self._follow)
        self._follow()

    def minimumSizeHint(self) -> QSize:
        widest = max(field.minimumSizeHint().width() for field in self.fields.values())  # folded or not
        return QSize(widest + 14 + self.verticalScrollBar().sizeHint().width(), 0)

    def _follow(self) -> None:
        scenario = self._document.scenario
        self._show_mix(scenario)
        self._offer_resets()
        self.inflow.setVisible(scenario.road.ends == "open")
        self._cards["On the road"].setVisible(
            any(getattr(scenario, name) for name, kind in ELEMENTS.items() if kind.icon)
        )
        self._cards["Opposite direction"].setVisible(scenario.inflow is not None or scenario.opposite is not None)
        self._cards["Paper's model"].setVisible(not validation.model_needed("pressure", scenario.model))

    def _show_mix(self, scenario: Scenario) -> None:
        """Where the traffic is given by class, the share is shown only if something still uses it."""
        by_class, drawn_by_class = mix.is_given_by_class(scenario), scenario.initial.total_density is None
        use = _SHARE_IN_EQUATIONS
        if scenario.equations.classes_interact:
            use = _SHARE_SPLITS if drawn_by_class or _has_a_total(scenario) else ""
        if by_class:
            share = mix.traffic_share(scenario)
            self.mix_note.setText(f"The traffic is given by class, and its motorcycle share is {share:.3g}. {use}")
        self.mix_note.setVisible(by_class)
        self._forms["Mix"].setVisible(bool(use) or not by_class)
        self.resplit.setVisible(drawn_by_class)

    def _offer_resets(self) -> None:
        """A section has the button only while it is open and differs from the paper."""
        scenario = self._document.committed
        for title, button in self.resets.items():
            differs = (keys.value_of(scenario, key) != keys.value_of(PAPER, key) for key in self._forms[title].fields)
            fold = self.sections[title].fold
            wanted = fold.isChecked() and any(differs)
            if button.hasFocus() and not wanted:  # or Qt would pass the keys on to the next control
                fold.setFocus(Qt.FocusReason.MouseFocusReason)
            button.setVisible(wanted)

    def _show_class(self, name: str) -> None:
        if added := self.classes.cards.get(name):
            QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)  # the card has no place before that
            self.ensureWidgetVisible(added, 0, 0)

    def _split_by_share(self) -> None:
        total = drawing.density_of(self._document.committed, "total")
        self._advisor.edit({"initial.total_density": total}, "split by share")

    def reset(self, names: list[str] | None = None) -> None:
        """Return these keys, or all, to the paper's values. The drawing stays."""
        changes: dict[str, Any] = {}
        for key in names or self.fields:
            changes |= self.fields[key].changes(keys.value_of(PAPER, key))
        self._advisor.edit(changes, "reset to the paper's values")

    def saveState(self) -> QByteArray:
        return QByteArray(bytes(section.fold.isChecked() for section in self.sections.values()))

    def restoreState(self, state: QByteArray) -> None:
        for section, unfolded in zip(self.sections.values(), bytes(state.data()), strict=False):
            section.fold.setChecked(bool(unfolded))
