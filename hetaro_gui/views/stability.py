"""Whether small waves in uniform traffic grow, and how fast."""

import numpy as np

from hetaro_gui import theme
from hetaro_gui.panels.number_edit import NumberEdit, format_number, parse_number
from hetaro_gui.session import Session
from hetaro_gui.views.plot import Plot, pen, round_up
from hetaro_gui.views.table import Table
from hetaro_gui.views.view import View
from hetaro_gui.widgets import column, label, legend, restyle, row
from solver.analysis import stability
from solver.scenario import CLASSES
from solver.style import CLASS_COLOURS, CLASS_NAMES

_DECADES = 3  # of wavelength, down from the length of the road
_DENSEST = 1e3  # veh/m
_CRITERIA = (
    (
        "Correct: stable if dp/dρ ≥ −dvₑ/dρ",
        "No small wave grows when the pressure rises at least as fast as speed falls.",
    ),
    (
        "As the paper prints it, reversed",
        "The paper calls traffic stable when dvₑ/dρ < −dp/dρ. That is when waves grow.",
    ),
)
_WORDS = {True: "stable", False: "unstable", None: "–"}


class StabilityView(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.density, self._unit = NumberEdit(), label(role="muted")
        self.density.setAccessibleName("Total density")
        self.density.setToolTip("Total density of the uniform traffic. Leave it empty for the mean of the start.")
        self.density.editingFinished.connect(self._read_density)
        self._typed: float | None = None
        self.table = Table(["", *CLASS_NAMES.values()], fixed_rows=len(_CRITERIA))
        self.table.horizontalHeader().hide()
        self.plot = Plot()
        self.zero = self.plot.add_curve()
        self.curves = {name: self.plot.add_curve() for name in CLASSES}
        header = row(label("Uniform traffic at"), self.density, self._unit, None, legend())
        self.setLayout(column(header, self.table, self.plot, margin=2, spacing=1))

    def _read_density(self) -> None:
        try:
            text = self.density.text().strip()
            typed = parse_number(text) / self.preferences.unit("density").per_si if text else None
            valid = typed is None or 0 <= typed <= _DENSEST
        except ValueError:
            valid = False
        restyle(self.density, "invalid", not valid)
        if valid:
            self._typed = typed
            self.refresh()

    def show_scenario(self) -> None:
        scenario, unit = self.session.scenario, self.preferences.unit("density")
        mean = stability.mean_density(scenario)
        density = mean if self._typed is None else self._typed
        self.density.setPlaceholderText(f"{mean * unit.per_si:.4g}")
        self.density.setText("" if self._typed is None else format_number(density * unit.per_si))
        restyle(self.density, "invalid", False)
        self._unit.setText(unit.label)
        verdicts = [stability.verdict(scenario, name, density) for name in CLASSES]
        answers: tuple[list[bool | None], ...] = (
            [each.stable for each in verdicts],
            [each.stable_as_printed for each in verdicts],
        )
        self.table.show_rows(
            [[text, *(_WORDS[each] for each in pair)] for (text, _), pair in zip(_CRITERIA, answers, strict=True)],
            [tip for _, tip in _CRITERIA],
            [CLASS_COLOURS[name] for name in CLASSES],
        )
        longest = np.log10(scenario.road.length)
        powers = np.linspace(longest - _DECADES, longest, 120)
        rates = {name: stability.growth_rate(scenario, name, density, 10**powers) for name in CLASSES}
        low, high = min(each.min() for each in rates.values()), max(each.max() for each in rates.values())
        bottom, top = -round_up(-low) * (low < -1e-12), round_up(high) * (high > 1e-12 or low >= -1e-12)
        self.plot.set_labels("Wavelength (m)", "Growth (1/s)")
        self.plot.box.setRange(xRange=powers[[0, -1]], yRange=(bottom - 0.04 * top, top - 0.04 * bottom), padding=0)
        ticks = range(int(np.ceil(powers[0])), int(np.floor(longest)) + 1)
        self.plot.plotItem.getAxis("bottom").setTicks([[(power, f"{10.0**power:g}") for power in ticks]])
        self.zero.show_lines(powers[[0, -1]], np.zeros(2), pen(theme.current().border))
        for name, curve in self.curves.items():
            curve.show_lines(powers, rates[name], pen(CLASS_COLOURS[name], 2))
