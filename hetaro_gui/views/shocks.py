"""The run's shocks: where each was born, and how fast it moves beside how fast it should."""

from PySide6.QtWidgets import QAbstractItemView

from hetaro_gui.session import Session
from hetaro_gui.views.table import Table
from hetaro_gui.views.view import View
from hetaro_gui.widgets import column, figure, label
from solver.analysis.shocks import Shock
from solver.style import CLASS_NAMES

_TIP = (
    "Measured is how fast the front moves. Rankine–Hugoniot is the jump in flow over the jump in density.\n"
    "Both are for the time on show; in brackets, they are medians over the life of a shock that is not there now."
)


class ShockView(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.caption = label(role="muted", wrap=True)
        self.table = Table([""])
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.cellClicked.connect(self._choose)
        self.setLayout(column(self.caption, self.table, margin=2))

    def _choose(self, number: int) -> None:
        shock = self.session.shocks.found[number]
        self.session.shocks.choose(shock)
        if shock.at(self.session.time) is None:
            self.session.seek(float(shock.time[len(shock.time) // 4]))

    def _row(self, number: int, shock: Shock) -> list[str]:
        per_si, index = self.preferences.unit("speed").per_si, shock.at(self.session.time)
        if index is None:
            speeds = [f"({figure(speed * per_si, 3)})" for speed in shock.typical_speeds]
        elif not shock.settled[index]:
            speeds = ["changing"] * 2
        else:
            speeds = [figure(speed[index] * per_si, 3) for speed in (shock.speed, shock.rankine_hugoniot)]
        who = CLASS_NAMES[shock.classes[0]] if len(shock.classes) == 1 else "Both classes"
        return [f"{number}  {who}", figure(shock.birth[0], 3), figure(shock.birth[1]), *speeds]

    def show_frame(self) -> None:
        watch, unit = self.session.shocks, self.preferences.unit("speed").label
        self.table.set_headings(
            ["", "Born at\n(s)", "Born at\n(m)", f"Measured\n({unit})", f"Rankine–\nHugoniot ({unit})"]
        )
        born = [shock for shock in watch.found if shock.birth[0] <= self.session.horizon]
        rows = [self._row(number, shock) for number, shock in enumerate(born, start=1)]
        self.table.show_rows(rows, [_TIP] * len(rows))
        self.table.setVisible(bool(rows))
        if selected := watch.selected():
            self.table.selectRow(watch.number_of(selected) - 1)
        else:
            self.table.clearSelection()
        if rows:
            self.caption.setText("Click one to follow it. In brackets: the usual speeds of one not there now.")
        elif watch.searching:
            self.caption.setText("Looking for shocks…")
        elif until := min(watch.searched_until, self.session.horizon):
            self.caption.setText(f"No shock up to {until:.4g} s. Draw dense traffic ahead of light traffic.")
        else:
            self.caption.setText("Press Space to run")

    show_history = show_frame
