"""Whether small waves in uniform traffic grow, and how fast."""

import numpy as np

from hetaro_gui.state.session import Session
from hetaro_gui.views.curves import ByClass
from hetaro_gui.views.key import Key
from hetaro_gui.views.plot import Plot, pen, round_up
from hetaro_gui.views.table import Table
from hetaro_gui.views.view import View
from hetaro_gui.widgets import theme
from hetaro_gui.widgets.basic import column, figure, label, restyle, row
from hetaro_gui.widgets.header import Header
from hetaro_gui.widgets.number_edit import NumberEdit, format_number, parse_number
from solver.analysis import mix, stability
from solver.inputs.vehicles import BASE_CLASSES
from solver.style import CLASS_COLOURS, CLASS_NAMES, looks_of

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
_TOGETHER = (
    "The classes share the road, so a ripple grows or fades in all of them at once.\n"
    "It can grow only where a class has an anticipation below 1, and traffic is dense enough to slow it."
)
_WORDS = {True: "stable", False: "unstable", None: "–"}


class StabilityView(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.density, self._unit, self._mix = NumberEdit(), label(role="muted"), label(role="muted")
        self.density.setAccessibleName("Total density")
        self.density.setToolTip("Total density of the uniform traffic. Leave it empty for the scenario's own.")
        self.density.editingFinished.connect(self._read_density)
        self._typed: float | None = None
        self.table = Table([""], fixed_rows=len(_CRITERIA))
        self.table.horizontalHeader().hide()
        self.plot = Plot()
        self.zero = self.plot.add_curve()
        self.curves = ByClass(self.plot.add_curve, BASE_CLASSES)
        self._key = Key()
        self.header = Header(
            row(label("Uniform traffic at"), self.density, self._unit, None), row(self._mix, self._key)
        )
        self.setLayout(column(self.header, self.table, self.plot, margin=2, spacing=1))

    def subject(self) -> str:
        density = self.density.text() or self.density.placeholderText()
        return f"Stability of uniform traffic at {density} {self._unit.text()} {self._mix.text()}".strip()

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
        mean = stability.typical_density(scenario)
        density = mean if self._typed is None else self._typed
        self.density.setPlaceholderText(f"{mean * unit.per_si:.4g}")
        self.density.setText("" if self._typed is None else format_number(density * unit.per_si))
        restyle(self.density, "invalid", False)
        mixed, felt = mix.as_the_equations_see_it(scenario)
        words, further = mix.in_words(mix.with_traffic_share(scenario).mix()), scenario.classes != BASE_CLASSES
        self._unit.setText(unit.label)
        self._mix.setText("" if further else f"with {words}")  # a long mix would widen the pane
        longest = np.log10(scenario.road.length)
        powers = np.linspace(longest - _DECADES, longest, 120)
        together = stability.is_joint(mixed) or further
        self.curves.follow(("total",) if together else BASE_CLASSES)
        self._key.show_entries({} if together else looks_of(BASE_CLASSES))
        if together:  # each class then has the same verdict and rate
            rates = {"total": stability.growth_rate(mixed, "car", density, 10**powers)}
            self._show_together(
                stability.verdict(mixed, "car", density).stable, rates["total"][-1], f" ({words})" * further
            )
        else:
            rates = {
                name: stability.growth_rate(mixed, name, density * felt[name], 10**powers) for name in BASE_CLASSES
            }
            self._show_by_class([stability.verdict(mixed, name, density * felt[name]) for name in BASE_CLASSES])
        low, high = min(each.min() for each in rates.values()), max(each.max() for each in rates.values())
        bottom, top = -round_up(-low) * (low < -1e-12), round_up(high) * (high > 1e-12 or low >= -1e-12)
        self.plot.set_labels("Wavelength (m)", "Ripple growth (1/s)")
        self.plot.box.setRange(xRange=powers[[0, -1]], yRange=(bottom - 0.04 * top, top - 0.04 * bottom), padding=0)
        ticks = range(int(np.ceil(powers[0])), int(np.floor(longest)) + 1)
        self.plot.plotItem.getAxis("bottom").setTicks([[(power, f"{10.0**power:g}") for power in ticks]])
        self.zero.show_lines(powers[[0, -1]], np.zeros(2), pen(theme.current().border))
        for name, curve in self.curves.items():
            curve.show_lines(powers, rates[name], pen(curve.look.colour or theme.current().text, 2))

    def _show_by_class(self, verdicts: list[stability.Verdict]) -> None:
        answers = zip(*(each[:2] for each in verdicts), strict=True)
        self.table.set_headings(["", *(CLASS_NAMES[name] for name in BASE_CLASSES)])
        self.table.show_rows(
            [[text, *(_WORDS[each] for each in pair)] for (text, _), pair in zip(_CRITERIA, answers, strict=True)],
            [tip for _, tip in _CRITERIA],
            [CLASS_COLOURS[name] for name in BASE_CLASSES],
        )

    def _show_together(self, stable: bool, slowest: float, which: str) -> None:
        verdict = f"All classes together{which}: " + ("ripples do not grow" if stable else "ripples grow into jams")
        doubling = f"{figure(np.log(2) / slowest, 3)} s" if slowest > 0 else "never"
        self.table.set_headings(["", "All classes"])
        rows = [[verdict, _WORDS[stable]], ["A ripple as long as the road doubles in", doubling]]
        self.table.show_rows(rows, [_TOGETHER] * 2, [theme.current().text])
