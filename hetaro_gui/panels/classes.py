"""The classes beyond motorcycles and cars: adding them, their keys, and removing them."""

from functools import partial

from PySide6.QtCore import QPointF, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QMenu, QWidget

from hetaro_gui.dialogs.class_name import ClassNameDialog
from hetaro_gui.messages.advice import Advisor
from hetaro_gui.panels.form import Form
from hetaro_gui.panels.section import Section
from hetaro_gui.panels.vehicles import ClassForm
from hetaro_gui.state.session import Session
from hetaro_gui.views.curves import paint_markers
from hetaro_gui.widgets.basic import action, column, label, set_icon
from hetaro_gui.widgets.number_edit import NumberEdit
from solver import ScenarioError, limits
from solver.inputs.vehicles import BASE_CLASSES, READY_CLASSES, Vehicle, check_name
from solver.scenario import keys
from solver.style import CLASS_NAMES, Look, looks_of, one_of


class _Marker(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.look = Look("")
        self.setFixedSize(16, 16)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            paint_markers(painter, self.look, [QPointF(8, 8)])


class ClassCard(QFrame):
    """The keys of one further class."""

    def __init__(self, session: Session, advisor: Advisor, name: str) -> None:
        super().__init__()
        self.setObjectName("card")
        table, whom = keys.table_of(name), CLASS_NAMES[name].lower()
        own = [f"{table}.{key}" for key in Vehicle.numbers() if key != "pressure_exponent"]  # that is the paper's
        self.form, self.marker = Form(session, own), _Marker()
        self.unused = label(
            f"There are none yet. Draw “{one_of(name)} density”, or give them an inflow.", "muted", True
        )
        self.figures = ClassForm(session, advisor, name, self.form)
        self.section = Section(CLASS_NAMES[name], self.unused, self.figures)
        self.section.fold.setMinimumWidth(60)  # a long name must not widen the panel
        self.section.header.insertWidget(1, self.marker)
        reset = partial(advisor.edit, dict.fromkeys(own), f"reset {whom}")
        remove = partial(advisor.edit, {table: None}, f"remove {whom}")
        self.reset = self.section.add_button(action(self, "Reset to its first values", reset, icon="reset"))
        self.remove = self.section.add_button(action(self, f"Remove {whom} and their traffic", remove, icon="close"))
        self.setLayout(column(self.section, margin=3))

    def discard(self) -> None:
        for edit in self.findChildren(NumberEdit):
            edit.setModified(False)  # a value that is still being typed would bring the class back
        self.hide()
        self.deleteLater()


class ClassPanel(QWidget):
    """A card for each further class. With none, it takes no room."""

    added = Signal(str)

    def __init__(self, parent: QWidget, session: Session, advisor: Advisor) -> None:
        super().__init__(parent)
        self._session, self._document, self._advisor = session, session.document, advisor
        self.cards: dict[str, ClassCard] = {}
        self._layout = column(spacing=5)
        self.setLayout(self._layout)
        self.menu = QMenu("Add a c&lass of vehicle", self)
        self.offers = {name: action(self, CLASS_NAMES[name], partial(self.add, name)) for name in READY_CLASSES}
        self.own = action(self, "With a &name of your own…", self._ask_for_name)
        self._full = action(self, f"{limits.CLASSES} classes are the most")
        self._full.setEnabled(False)
        self.menu.addActions([self._full, *self.offers.values()])
        self.menu.addSeparator()
        self.menu.addAction(self.own)
        set_icon(self.menu.menuAction(), "add")
        session.document.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        scenario = self._document.scenario
        names, room = scenario.classes[len(BASE_CLASSES) :], len(scenario.classes) < limits.CLASSES
        for name in self.cards.keys() - names:
            self._layout.removeWidget(self.cards[name])
            self.cards.pop(name).discard()
        for place, name in enumerate(names):
            if name not in self.cards:
                self.cards[name] = ClassCard(self._session, self._advisor, name)
            card = self.cards[name]
            if self._layout.indexOf(card) != place:
                self._layout.insertWidget(place, card)
            card.marker.look = looks_of(scenario.classes)[name]
            card.marker.update()
            if not self._document.dragging:
                card.unused.setVisible(not scenario.is_in_use(name))
        self.setVisible(bool(names))
        for name, offer in self.offers.items():
            offer.setEnabled(room and name not in names)
        self.own.setEnabled(room)
        self._full.setVisible(not room)

    def add(self, name: str) -> None:
        """Add the class, after offering the switch if this model has no further classes."""
        self._advisor.with_model_for("vehicle", CLASS_NAMES[name].lower(), partial(self._add, name))

    def _add(self, name: str) -> None:
        if self._advisor.edit({keys.table_of(name): {}}, f"add {CLASS_NAMES[name].lower()}"):
            for each, card in self.cards.items():
                card.section.fold.setChecked(each == name)
            self.added.emit(name)

    def _ask_for_name(self) -> None:
        ClassNameDialog(self.window(), self._add_named).open()

    def _add_named(self, name: str) -> None:
        name = next((each for each in READY_CLASSES if CLASS_NAMES[each] == CLASS_NAMES[name]), name)  # as "Buses"
        for each in self._document.committed.classes:
            if CLASS_NAMES[name] in (CLASS_NAMES[each], one_of(each)):
                raise ScenarioError(f"the scenario has {CLASS_NAMES[each].lower()} already")
        check_name(name)
        self.add(name)
