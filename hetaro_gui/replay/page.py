"""What the three steps of the window have in common."""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QPlainTextEdit, QSizePolicy, QWidget

from hetaro_gui.files.workspace import Workspace
from hetaro_gui.replay.study import Study
from hetaro_gui.widgets.basic import Choice, figure, fit_to_font
from solver.analysis.day import Day
from solver.clock import moment
from solver.style import CLASS_NAMES
from solver.units import QUANTITY_NAMES


def by_stretch(*widgets: QWidget) -> None:
    """Let their layout's stretch alone share out the room. A plot would otherwise ask for most of it."""
    for widget in widgets:
        widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)


class Notes(QPlainTextEdit):
    """What was assumed or left out. It scrolls, so that none of it is cut."""

    def __init__(self, lines: int = 0) -> None:
        super().__init__(readOnly=True, tabChangesFocus=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName("Notes")
        self.setStyleSheet("QPlainTextEdit { background: transparent; }")
        if lines:
            fit_to_font(self, lambda: self.setFixedHeight(lines * self.fontMetrics().lineSpacing() + 12))

    def show_notes(self, notes: Iterable[str]) -> None:
        if (text := "\n".join(f"• {note}" for note in dict.fromkeys(notes))) != self.toPlainText():
            self.setPlainText(text)


class Page(QWidget):
    """`show_study` is called whenever the study changes while the page is on show."""

    told = Signal(str)  # what is under the mouse

    def __init__(self, workspace: Workspace, study: Study) -> None:
        super().__init__()
        self.workspace, self.study, self.preferences = workspace, study, workspace.preferences

    def show_study(self) -> None:
        raise NotImplementedError

    def subject(self) -> str:
        """The heading of a picture of it."""
        raise NotImplementedError

    def provenance(self) -> list[str]:
        """How what it shows was computed, for the foot of a picture."""
        return []

    def parts(self) -> Sequence[QWidget]:
        """What a picture of it holds, from the top; nothing while there is nothing to show."""
        raise NotImplementedError


class MapPage(Page):
    """A page with maps of one class and quantity, on which a click chooses a moment."""

    moment_chosen = Signal(int)  # the number of an interval

    def __init__(self, workspace: Workspace, study: Study) -> None:
        super().__init__(workspace, study)
        self.row = 0
        self.vehicle = Choice({}, "The class that is shown")
        self.quantity = Choice({each: QUANTITY_NAMES[each] for each in ("speed", "flow", "density")}, "The quantity")
        for choice in (self.vehicle, self.quantity):
            choice.activated.connect(self.show_study)

    def offer_classes(self, day: Day) -> None:
        self.vehicle.follow({name: CLASS_NAMES[name] for name in day.classes})

    def tell(self, row: int, column: int, days: dict[str, Day]) -> None:
        unit, day = self.preferences.unit(self.quantity.value), next(iter(days.values()))
        said = [f"{day.positions[column]:,.0f} m", moment(day.clock_start, float(day.edges[row]))]
        for name, each in days.items():
            value = float(each.values(self.quantity.value, self.vehicle.value)[row, column]) * unit.per_si
            said.append(f"{name} {figure(value, 3)} {unit.label}" if value == value else f"nothing {name}")
        self.told.emit(" · ".join(said))
