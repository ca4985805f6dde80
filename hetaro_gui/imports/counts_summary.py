"""What a count sheet gives: the demand over time as a chart, beside the balance of its vehicles."""

from html import escape

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from hetaro_gui.views.curves import Curve
from hetaro_gui.views.plot import Plot, pen, round_up
from hetaro_gui.views.table import Table
from hetaro_gui.widgets import theme
from hetaro_gui.widgets.basic import card, label, row
from solver import Scenario, style
from solver.inputs import profiles
from solver.io.tables.counts.demand import Demand, figure

_PER_HOUR = 3600
# Never colour alone. The balance shows each class's colour and line beside its name.
_LINES = {Qt.PenStyle.SolidLine: "━━", Qt.PenStyle.DashLine: "╍╍", Qt.PenStyle.DotLine: "┉┉"}


class CountsSummary(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plot = Plot()
        self.plot.setMinimumSize(300, 170)
        self.balance = Table(["", "In the sheet", "In the scenario"])
        self.balance.setMinimumWidth(380)
        self._curves: list[Curve] = []
        self._cards = card(self.plot), card(self.balance)
        self._hint = label(
            "The demand over time and the balance appear here once the sheet can be read.", "muted", True
        )
        self._hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setLayout(layout := row(*self._cards, self._hint, spacing=8))
        layout.setStretch(0, 4)
        layout.setStretch(1, 3)
        self._hint.hide()

    def show_demand(self, demand: Demand | None, scenario: Scenario) -> None:
        """`scenario` has the demand in it. Without a demand, nothing is shown."""
        for curve in self._curves:
            curve.show_nothing()
        for widget in self._cards:
            widget.setVisible(demand is not None)
        self._hint.setVisible(demand is None)
        self.balance.setRowCount(0)
        if demand is None:
            return
        self.plot.set_time_axis("bottom", demand.clock_start)
        self.plot.set_labels(style.time_label(demand.clock_start), "Demand (veh/h)")
        end, top, marks = demand.duration or scenario.run.duration, 0.0, {}
        self._curves += [self.plot.add_curve() for _ in range(len(demand.flows) - len(self._curves))]
        for place, (curve, (name, flow)) in enumerate(zip(self._curves, demand.flows.items(), strict=False)):
            times, rates = profiles.knots(flow)
            line, mark = list(_LINES.items())[place % len(_LINES)]
            colour = style.looks_of(scenario.classes)[name].colour if name != "total" else theme.current().text
            times, rates = np.r_[min(times[0], 0), times, max(times[-1], end)], np.r_[rates[0], rates, rates[-1]]
            curve.show_lines(times, _PER_HOUR * rates, pen(colour, 2 if len(times) < 500 else 1, line))
            top, marks[name] = max(top, rates.max()), (mark, colour)
        self.plot.box.setRange(xRange=(-0.04 * end, 1.04 * end), yRange=(0, round_up(_PER_HOUR * top)), padding=0)
        self._show_balance(demand, scenario, marks)

    def _show_balance(self, demand: Demand, scenario: Scenario, marks: dict[str, tuple[str, str]]) -> None:
        entries, names = demand.balance(scenario), list(demand.vehicles)
        keys = [marks.get(name, ("", theme.current().muted)) for name in names]
        keys += [("", theme.current().muted)] * len(demand.unused)
        rows = [
            [each.sources, figure(each.in_sheet), "not used"]
            if each.in_scenario is None
            else [f"{mark} {each.name}".strip(), figure(each.in_sheet), figure(each.in_scenario)]
            for each, (mark, _) in zip(entries, keys, strict=True)
        ]
        self.balance.show_rows(rows, [f"<p>From {escape(each.sources)}</p>" for each in entries])
        for place, (_, colour) in enumerate(keys):
            if item := self.balance.item(place, 0):
                item.setForeground(QColor(colour))
