"""The run's shocks: where each was born, and how fast it moves beside how fast it should."""

from PySide6.QtWidgets import QAbstractItemView

from hetaro_gui.state.session import Session
from hetaro_gui.views.table import Table
from hetaro_gui.views.view import View
from hetaro_gui.widgets.basic import column, figure, label
from solver.analysis.shocks import Shock
from solver.analysis.shocks.birth import why_no_breaking_time
from solver.clock import instant
from solver.style import CLASS_NAMES

_TIP = (
    "A birth lies somewhere in its range; more cells make the range narrower.\n"
    "In theory, a shock is born when characteristics first cross: the breaking time.\n"
    "Speed is how fast the front moves. Rankine–Hugoniot is the jump in flow over the jump in density.\n"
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

    def _row(self, number: int, shock: Shock, with_theory: bool) -> list[str]:
        per_si, index = self.preferences.unit("speed").per_si, shock.at(self.session.time)
        if index is None:
            speeds = [f"({figure(speed * per_si, 3)})" for speed in shock.typical_speeds]
        elif not shock.settled[index]:
            speeds = ["changing"] * 2
        else:
            speeds = [figure(speed[index] * per_si, 3) for speed in (shock.speed, shock.rankine_hugoniot)]
        who = CLASS_NAMES[shock.classes[0]] if len(shock.classes) == 1 else "Mixed traffic"
        clock, born, breaks = self.session.scenario.run.clock_start, str(shock.born_between), shock.breaking_time
        if clock is not None:
            born = "–".join(dict.fromkeys(instant(clock, time) for time in shock.born_between[:2]))
        theory = [figure(breaks, 3) if clock is None or breaks is None else instant(clock, breaks)] * with_theory
        return [f"{number}  {who}", str(shock.born_within), born, *theory, *speeds]

    def show_frame(self) -> None:
        watch, unit = self.session.shocks, self.preferences.unit("speed").label
        no_theory = why_no_breaking_time(self.session.scenario)
        clock = self.session.scenario.run.clock_start
        time = "s" if clock is None else "time of day"
        births = ["Born at\n(m)", f"Born at\n({time})", *[f"In theory\n({time})"] * (not no_theory)]
        self.table.set_headings(["", *births, f"Speed\n({unit})", f"Rankine–\nHugoniot ({unit})"])
        born = [shock for shock in watch.found if shock.birth[0] <= self.session.horizon]
        rows = [self._row(number, shock, not no_theory) for number, shock in enumerate(born, start=1)]
        self.table.show_rows(rows, [_TIP] * len(rows))
        self.table.fit_columns(clock is not None)
        self.table.setVisible(bool(rows))
        if selected := watch.selected():
            self.table.selectRow(watch.number_of(selected) - 1)
        else:
            self.table.clearSelection()
        if rows:
            self.caption.setText(f"Click a shock to follow it. Speeds in brackets are from other times. {no_theory}")
        elif watch.searching:
            self.caption.setText("Looking for shocks…")
        elif until := min(watch.searched_until, self.session.horizon):
            self.caption.setText(
                f"No shock up to {instant(clock, until, '.4g')}. Draw dense traffic ahead of light traffic."
            )
        else:
            self.caption.setText("Press Space to run")

    show_history = show_frame
