"""The dialogs for a key that can vary over time, such as a demand or a measured speed."""

from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from hetaro_gui.dialogs.formula import FormulaDialog, Subject
from hetaro_gui.dialogs.points import PointsDialog
from hetaro_gui.state.session import Session
from solver.inputs import profiles
from solver.scenario import keys


class OverTime(NamedTuple):
    parent: QWidget
    session: Session
    key: str
    title: str
    quantity: str
    usual: float  # in SI units; the sliders of a shape reach at least twice as high

    def open(self) -> None:
        """Its formula if it has one, or else its points."""
        document = self.session.document
        if isinstance(present := keys.value_of(document.committed, self.key), str):
            self._open_formula()
            return
        PointsDialog(
            self.parent,
            self.title,
            ("Time", "s", document.committed.run.duration),
            self.session.preferences.unit(self.quantity),
            document.committed.as_points(present, "t"),
            lambda profile: document.edit({self.key: profile}, self.title.lower()),
            self._open_formula,
        ).open()

    def _open_formula(self) -> None:
        document = self.session.document
        present = keys.value_of(document.committed, self.key)
        top = 2 * max(float(profiles.knots(document.committed.as_points(present, "t"))[1].max()), self.usual)
        subject = Subject(self.title, "t", self.quantity, top, present, lambda text: {self.key: text})
        FormulaDialog(self.parent, document, subject, self.session.preferences.unit(self.quantity)).open()
