"""What to draw of a sweep, in the units on show. The window and the exported figures both draw these."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from solver import style, units
from solver.errors import ScenarioError, nearest, require_choice
from solver.inputs.profiles import Array
from solver.studies import study
from solver.studies.row import ALL, DELAY
from solver.studies.study import ShareStudy
from solver.studies.table import Sweep
from solver.studies.varied import SHARE, number_of

COLOUR_MAP = "viridis"
_GREEN, _PURPLE = "#009e73", "#cc79a7"  # Okabe and Ito's, beside those of the classes


class Axis(NamedTuple):
    label: str
    values: Array


class Series(NamedTuple):
    name: str
    values: Array  # one axis per key
    colour: str = ""  # empty for the colour of text
    guide: bool = False  # a line to compare with, without points
    marker: str = ""  # that of a further class


class Chart(NamedTuple):
    """Curves over one key, or over two keys a map of its only series."""

    title: str
    label: str
    unit: str
    axes: list[Axis]
    series: list[Series]
    limits: tuple[float, float]  # of the values
    simulated: bool = True  # whether it comes from the runs, which may fail, or from a formula


def _labelled(name: str, quantity: str, system: str) -> str:
    unit = units.unit_of(quantity, system).label
    return f"{name} ({unit})" if unit else name


def key_name(sweep: Sweep, key: str) -> str:
    """A varied key's name on an axis."""
    meant = key == SHARE and sweep.share_of != "nothing"
    return number_of(key).label + (f" of {sweep.share_of}" if meant else "")


def _axis(sweep: Sweep, key: str, system: str) -> Axis:
    quantity = number_of(key).unit
    values = np.array(sweep.vary[key], dtype=float) * units.unit_of(quantity, system).per_si
    return Axis(_labelled(key_name(sweep, key), quantity, system), values)


def _limits(series: list[Series]) -> tuple[float, float]:
    values = np.concatenate([each.values[np.isfinite(each.values)] for each in series])
    low, high = float(values.min(initial=0.0)), float(values.max(initial=0.0))
    # Rounding noise around zero must not be blown up to fill a chart.
    return low if low < -1e-9 else 0.0, high if high > 1e-9 else 1.0


def edges(values: Array) -> Array:
    """The borders of a map's cells around ascending values."""
    if len(values) == 1:
        return values[0] + np.array([-0.5, 0.5]) * (abs(values[0]) or 1.0)
    middles = 0.5 * (values[1:] + values[:-1])
    return np.r_[2 * values[0] - middles[0], middles, 2 * values[-1] - middles[-1]]


def _figure_charts(sweep: Sweep, show: str, system: str) -> list[Chart]:
    figure, axes = sweep.figures[show], [_axis(sweep, key, system) for key in sweep.vary]
    label, (unit, scale) = _labelled(figure.label, figure.unit, system), units.unit_of(figure.unit, system)
    series = [
        Series(style.CLASS_NAMES[name], sweep[f"{name}_{show}"] * scale, look.colour, marker=look.marker)
        for name, look in style.looks_of(sweep.groups[:-1]).items()
    ]
    if figure.adds_up:
        series.append(Series("All vehicles", sweep[f"{ALL}_{show}"] * scale, guide=True))
    if len(axes) == 1:
        return [Chart(figure.label, label, unit, axes, series, _limits(series))]
    return [Chart(each.name, label, unit, axes, [each], _limits(series)) for each in series]


def _study_charts(sweep: ShareStudy, system: str) -> list[Chart]:
    axes = [Axis(f"Motorcycle share of {sweep.capacity_share_of}", sweep[SHARE])]
    unit, scale = units.unit_of("flow", system)
    lines = {
        study.CAPACITY: ("Narrowing" if sweep.scenario.narrowing else "Road", _PURPLE, False),
        study.SIGNAL_CAPACITY: ("With the signal", _GREEN, False),
        study.DEMAND: ("Demand", "", True),
    }
    flows = [
        Series(name, sweep[column] * scale, colour, guide)
        for column, (name, colour, guide) in lines.items()
        if column in sweep.columns
    ]
    worth = [Series("At capacity", sweep[study.EQUIVALENT], style.CLASS_COLOURS["motorcycle"])]
    return [
        Chart("Capacity", f"Flow ({unit})", unit, axes, flows, _limits(flows), simulated=False),
        *_figure_charts(sweep, DELAY, system),
        Chart("Car-equivalent", "Cars per motorcycle", "cars", axes, worth, _limits(worth), simulated=False),
    ]


def places(sweep: Sweep, chart: Chart, rows: Iterable[int]) -> list[Array]:
    """Where these rows lie along each of the chart's axes."""
    indices = np.unravel_index(np.array(list(rows), dtype=int), sweep.shape)
    return [axis.values[each] for axis, each in zip(chart.axes, indices, strict=True)]


def check_figure(sweep: Sweep, show: str | None) -> None:
    """Refuse the name of a measure that the sweep lacks."""
    if show is not None and show not in sweep.figures:
        raise ScenarioError(f"no figure is named {show!r:.40}; the nearest is {nearest(show, sweep.figures)}", "show")


def charts_of(sweep: Sweep, show: str | None = None, system: str = "si") -> list[Chart]:
    """The charts of the figure `show`; by default those of the study, or else of the delay per vehicle."""
    require_choice(system, units.SYSTEMS, "system")
    if len(sweep.vary) > 2:
        raise ScenarioError(f"a figure can show one or two varied keys, not {len(sweep.vary)}")
    check_figure(sweep, show)
    if show is None and isinstance(sweep, ShareStudy):
        return _study_charts(sweep, system)
    return _figure_charts(sweep, show or DELAY, system)
