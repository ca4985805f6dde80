"""Formulas with a few numbers left open, for sliders to fill in."""

import math
import re
from string import Formatter
from typing import NamedTuple


class Knob(NamedTuple):
    """One open number. With the `kind` "level" or "place", its range is in parts of the highest value or the span."""

    label: str
    kind: str
    least: float
    most: float
    first: float
    step: float = 0.0  # by default a round number, about a hundredth of the range

    def scaled(self, top: float, span: float) -> "Knob":
        """The same in SI units, on round numbers."""
        unit = {"level": top, "place": span}.get(self.kind, 1.0)
        step = self.step or 10.0 ** math.floor(math.log10(self.most * unit / 60))
        least, first = max(round(self.least * unit / step), self.least > 0), round(self.first * unit / step)
        most = math.floor(self.most * unit / step + 1e-9)
        return Knob(self.label, self.kind, least * step, most * step, first * step, step)


class Shape(NamedTuple):
    """In its `template`, {x} is the variable and {span} is where that ends."""

    template: str
    knobs: dict[str, Knob]

    def formula(self, variable: str, span: str, values: dict[str, float]) -> str:
        """The text with these numbers."""
        numbers = {name: f"{value:.10f}".rstrip("0").rstrip(".") for name, value in values.items()}
        return self.template.format(x=variable, span=span, **numbers)

    def values_in(self, text: str, variable: str, span: str) -> dict[str, float] | None:
        """The numbers that give `text`, whatever its spaces, or None if it is not of this shape."""
        pattern, known = "", {"x": variable, "span": re.escape(span), None: ""}
        for literal, name, _, _ in Formatter().parse(self.template):
            pattern += re.escape(literal.replace(" ", "")) + known.get(name, rf"(?P<{name}>\d{{1,9}}\.?\d*)")
            known.setdefault(name, f"(?P={name})")
        found = re.fullmatch(pattern, "".join(text.split()), re.ASCII)
        return {name: float(value) for name, value in found.groupdict().items()} if found else None


_MEAN, _SWING = Knob("Mean", "level", 0, 1, 0.35), Knob("Swing", "", 0, 1, 0.5)  # so they never go below 0
SHAPES = {
    "Hump": Shape(
        "{base} + {height}*exp(-(({x} - {centre})/{width})^2)",
        {
            "base": Knob("Base", "level", 0, 1, 0.25),
            "height": Knob("Height", "level", 0, 1, 0.35),
            "centre": Knob("Centre", "place", 0, 1, 0.4),
            "width": Knob("Width", "place", 0.005, 0.5, 0.1),
        },
    ),
    "Sine": Shape(
        "{mean}*(1 + {swing}*sin(2*pi*{waves}*{x}/{span}))",
        {"mean": _MEAN, "swing": _SWING, "waves": Knob("Waves", "", 1, 20, 2, 1)},
    ),
    "Step": Shape(
        "{before}*({x} < {at}) + {after}*({x} >= {at})",
        {
            "before": Knob("Before", "level", 0, 1, 0.2),
            "after": Knob("After", "level", 0, 1, 0.7),
            "at": Knob("At", "place", 0, 1, 0.5),
        },
    ),
    "Noise": Shape(
        "{mean}*(1 + {swing}*noise({x}/{size}, {seed}))",
        {
            "mean": _MEAN,
            "swing": _SWING,
            "size": Knob("Size", "place", 0.005, 0.25, 0.05),
            "seed": Knob("Seed", "", 1, 99, 1, 1),
        },
    ),
}
