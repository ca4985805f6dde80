"""A search's timing beside the one before it."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from hetaro_gui.timing.greens import GreensPlot
from hetaro_gui.views.table import Table
from hetaro_gui.widgets.basic import card, column, label, row
from solver import Optimisation
from solver.studies.timing import wording
from solver.studies.timing.plans import plan_of

_CYCLES_SHOWN = 2
_MOST_CYCLES = 40  # of the shortest cycle, beside a far longer one
_KEY = "Thick bars are red."
_BANDS = " A band is one green's traffic at free speed: where it ends on a bar, it must stop."
_OPPOSITE = " Dashed bands are the opposite direction."


class Outcome(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.timings, self.delays = Table([""]), Table([""])
        self.before, self.after = GreensPlot("The greens before"), GreensPlot("The greens after")
        self._key = label(role="muted", wrap=True)
        self.notes = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.notes.setAccessibleName("Warnings and assumptions")
        tables = row(card(self.timings), card(self.delays))
        plots = row(
            column(label("Before", "heading"), card(self.before)), column(label("After", "heading"), card(self.after))
        )
        self.setLayout(layout := column(tables, plots, self._key, self.notes, spacing=6))
        layout.setStretchFactor(plots, 1)

    def show_search(self, search: Optimisation, system: str) -> None:
        junctions, scenarios = search.junctions, (search.given, search.scenario)
        tables = (self.timings, wording.timing_table(search)), (self.delays, wording.delay_table(search))
        for table, (headings, *rows) in tables:
            table.set_headings(headings)
            if first := table.horizontalHeaderItem(0):
                first.setTextAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
            table.show_rows(rows)
            for place, width in enumerate(table.full_widths()[1:], start=1):
                table.setColumnWidth(place, width + 8)
            table.show_rows(rows)  # the names take what the figures have left
        line = self.fontMetrics().lineSpacing()
        height = min(max(table.full_height() for table, _ in tables) + line // 2, 11 * line)
        for table, _ in tables:
            table.setFixedHeight(height)
        cycles = [timing.cycle for scenario in scenarios for timing in plan_of(junctions, scenario)]
        for plot, scenario in zip((self.before, self.after), scenarios, strict=True):
            plot.show_timing(junctions, scenario, min(_CYCLES_SHOWN * max(cycles), _MOST_CYCLES * min(cycles)))
        self._key.setText(_KEY + (_BANDS + _OPPOSITE * bool(search.given.opposite)) * (len(junctions) > 1))
        warnings = (f"Warning: {text}" for text in wording.warnings(search))
        self.notes.setFixedHeight(6 * line)
        self.notes.setPlainText("\n".join(f"• {text}" for text in (*warnings, *wording.assumptions(search, system))))
