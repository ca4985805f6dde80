"""The road from above, to scale along its length, with everything on it named."""

from typing import TYPE_CHECKING, Any

import numpy as np

from solver.elements.element import Element, Gate, Gauge, WidthChange
from solver.elements.motorcycle_lane import MotorcycleLane
from solver.elements.side_road import SideRoad
from solver.elements.speed_limit import SpeedLimit
from solver.io.figures.marks import SIGNAL_RED
from solver.io.lettering import lettering
from solver.reports.inputs import elements_of
from solver.reports.options import Compared
from solver.style import CLASS_COLOURS, POSITION_LABEL

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ASPHALT, _INK, _LIMIT, _TIMED = "#d5d9df", "#333333", "#7a4fc4", "#b3261e"
_MEDIAN, _STUB, _LINE = 0.06, 0.55, 0.43  # in widths of the road: half the gap, a side road, and a line of text
_INCHES_PER_WIDTH, _NAME_LETTERS, _MOST_ROWS, _MOST_NAMES = 0.27, 22, 4, 100


def _draw_element(axes: "Axes", option: Compared, element: Element, kind: str, sign: int, edge: Any) -> None:
    """On the side of the median that `sign` gives. `edge` gives the height of the kerb at a position."""
    road, x = option.scenario.road, element.positions
    look: dict[str, Any]
    inner, outer = sign * _MEDIAN, edge(x[0] if len(x) == 1 else sum(x) / 2)

    def band(start: float, end: float, low: float, high: float, **look: Any) -> None:
        axes.fill_between([start, end], low, high, **{"linewidth": 0, **look})

    if isinstance(element, Gate):
        axes.plot([x[0]] * 2, [inner, outer], color=SIGNAL_RED, lw=2, solid_capstyle="butt", label=kind, zorder=4)
        if box := element.value("motorcycle_box"):
            look = {"facecolor": "#fbe0c8", "edgecolor": CLASS_COLOURS["motorcycle"], "linewidth": 0.6, "zorder": 3}
            band(x[0] + sign * max(box, 0.012 * road.length), x[0], inner, outer, label="Motorcycle box", **look)
    elif isinstance(element, SideRoad):
        look = {"color": "#9aa1ab", "lw": 5, "solid_capstyle": "butt"}
        axes.plot([x[0]] * 2, [outer, outer + sign * _STUB], label=kind, **look)
    elif isinstance(element, MotorcycleLane):
        look = {"color": CLASS_COLOURS["motorcycle"], "alpha": 0.55}
        band(x[0], x[1], outer - sign * element.width / road.width, outer, label=kind, **look)
    elif isinstance(element, SpeedLimit):
        axes.plot(x, [outer + sign * 0.13] * 2, color=_LIMIT, lw=1.4, marker="|", ms=4, label=kind)
    elif isinstance(element, WidthChange):
        if element.takes_hold:
            look = {"facecolor": "none", "edgecolor": _TIMED, "hatch": "//////", "linewidth": 0.5, "zorder": 3}
            label = "Closed for a time" if element.width < road.width else "Open for a time"
            label = "Closed" if element.is_permanent else label
            band(x[0], x[1], inner + sign * element.width / road.width, outer, label=label, **look)
    else:
        style = ":" if isinstance(element, Gauge) else "--"
        axes.plot([x[0]] * 2, [inner, outer], style, color=_INK, lw=0.8, label=kind)


def _rows(axes: "Axes", labels: list[tuple[float, Any]], length: float) -> list[int] | None:
    """The row of each label, so that none covers another. None if they need too many."""
    per_pixel, ends, rows = length / (0.94 * axes.figure.bbox.width), list[float](), []
    for x, text in labels:
        half = 0.5 * text.get_window_extent().width * per_pixel + 0.006 * length
        text.set_x(middle := min(max(x, half), length - half))
        rows.append(row := next((n for n, end in enumerate(ends) if end < middle - half), len(ends)))
        ends[row : row + 1] = [middle + half]
        if row == _MOST_ROWS:
            return None
    return rows


def _label(number: int, name: str, kind: str, element: Element) -> tuple[str, list[str]]:
    """Its text, and the fonts that have its letters."""
    words = lettering(f"{number}. {name if element.name.strip() else kind}", _NAME_LETTERS)
    detail = f"{element.value('width'):g} m wide" if element.value("width") else element.caption
    detail = f"{3.6 * element.speed:.0f} km/h" if isinstance(element, SpeedLimit) else detail
    return words.text + f"\n{detail}" * bool(detail), words.families


def _name_elements(axes: "Axes", option: Compared, sign: int, start: float) -> float:
    """Names, or else only the numbers of the table of elements, from `start` outwards. Returns how far they reach.

    What is only for the forward direction is named below the road, and all else above it.
    """
    elements, length = elements_of(option.scenario), option.scenario.road.length
    for with_names in (True, False) if len(elements) <= _MOST_NAMES else ():
        labels = []
        for number, (name, (kind, element)) in enumerate(elements.items(), start=1):
            if (sign < 0) == (element.value("direction") == "forward"):
                text, families = _label(number, name, kind, element) if with_names else (str(number), None)
                look: dict[str, Any] = {"ha": "center", "va": "bottom" if sign > 0 else "top", "family": families}
                look |= {"fontsize": 7, "zorder": 6, "bbox": {"facecolor": "white", "linewidth": 0, "pad": 0.5}}
                labels.append((float(np.mean(element.positions)), axes.text(0, 0, text, **look)))
        labels.sort(key=lambda each: each[0])
        if (rows := _rows(axes, labels, length)) is not None:
            for row in range(max(rows, default=-1) + 1):
                own = [each for each, at in zip(labels, rows, strict=True) if at == row]
                for x, label in own:
                    label.set_y(sign * start)
                    axes.plot([x, x], [-0.5, sign * start], color="#8a929e", lw=0.4, zorder=0)
                start += _LINE * max(label.get_text().count("\n") + 1.3 for _, label in own)
            return start
        for _, label in labels:
            label.remove()
    return start


def draw_plan(axes: "Axes", option: Compared) -> float:
    """Returns the height in inches that the road and its names need."""
    road, reach = option.scenario.road, {1: 0.0, -1: 0.0}
    for side, own in option.directions.items():
        sign, widths = (-1, own.widths()) if side == "Forward" else (1, own.widths()[::-1])
        changes = np.flatnonzero(np.diff(widths, prepend=-1))
        x, kerb = np.r_[own.grid.faces[changes], road.length], sign * (_MEDIAN + widths[changes] / road.width)
        axes.fill_between(x, sign * _MEDIAN, np.r_[kerb, kerb[-1]], step="post", color=_ASPHALT, linewidth=0)
        reach[sign] = float(np.abs(kerb).max()) + (_STUB if own.elements(SideRoad) else 0.2)
        look: dict[str, Any] = {"va": "center", "fontsize": 7, "color": _INK, "zorder": 5}
        place, words = (0.008, "Forward →") if side == "Forward" else (0.992, "← Opposite")
        axes.text(place * road.length, sign * 0.4, words, ha="left" if sign < 0 else "right", **look)

        def edge(at: float, x: Any = x, kerb: Any = kerb) -> float:
            return float(kerb[min(int(np.searchsorted(x, at, "right")), len(kerb)) - 1])

        for kind, element in elements_of(option.scenario).values():
            if element.applies_to(side.lower()):
                _draw_element(axes, option, element, kind, sign, edge)
    axes.set_xlim(-0.004 * road.length, 1.004 * road.length)
    top, bottom = (_name_elements(axes, option, sign, reach[sign] + 0.2) for sign in (1, -1))
    axes.set(ylim=(-bottom, top), yticks=[], xlabel=POSITION_LABEL)
    axes.spines[["left", "right", "top"]].set_visible(False)
    return _INCHES_PER_WIDTH * min(top + bottom, 24)
