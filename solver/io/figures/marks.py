"""What a plot over the road shows beside its data: the things on the road, and spikes that are off the scale."""

import itertools
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from solver.elements.element import Gate, Stretch, Timed, WidthChange
from solver.elements.motorcycle_lane import MotorcycleLane
from solver.elements.speed_limit import SpeedLimit
from solver.inputs.profiles import Array
from solver.io.figures.scale import scale_top, spikes
from solver.io.road_marks import BLOCKED, LIMITED, span_of
from solver.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Span = tuple[float, float]
SIGNAL_RED, SIGNAL_GREEN = "#d7191c", "#1fae5b"
_MARK, _NARROWING, _LANE = "#555555", "#c8c8c8", "#a07850"
_MOST_BARS, _MOST_SPIKES = 400, 3


def red_bars(signal: Gate, period: Span, most: int = _MOST_BARS) -> list[Span] | None:
    """The red phases within `period`. None means that there are more than `most`, which could not be told apart."""
    phases = list(itertools.islice(signal.closures_within(*period), most + 1))
    return phases if len(phases) <= most else None


class Band(NamedTuple):
    """A stretch as a plot over the road marks it."""

    element: Stretch
    span: Span
    label: str
    colour: str
    line: int  # of the strips along a plot's edge, so that one kind does not hide another

    @property
    def is_timed(self) -> bool:
        return isinstance(self.element, Timed) and not self.element.is_permanent

    def holds_at(self, time: float) -> bool:
        """Whether it is in force then."""
        return not isinstance(self.element, Timed) or self.element.holds_at(time)

    def spells_within(self, period: Span) -> list[Span]:
        """The times that it holds. More than could be told apart count as one."""
        spells = self.element.spells(period[0]) if isinstance(self.element, Timed) else [period]
        found = list(itertools.islice(itertools.takewhile(lambda each: each[0] < period[1], spells), _MOST_BARS + 1))
        return [(max(a, period[0]), min(b, period[1])) for a, b in found] if len(found) <= _MOST_BARS else [period]


def bands_of(scenario: Scenario) -> list[Band]:
    """The changes of width, speed limits and motorcycle lanes of the forward direction."""

    def look(each: Stretch) -> tuple[str, str, int]:
        if isinstance(each, WidthChange):
            label = "Widening" if each.width > scenario.road.width else "Narrowing" if each.width else "Closure"
            return (f"Timed {label.lower()}", BLOCKED, 0) if not each.is_permanent else (label, _NARROWING, 0)
        if isinstance(each, SpeedLimit):
            return f"Limit of {each.caption}", LIMITED, 1
        if isinstance(each, MotorcycleLane):
            return "Motorcycle lane", _LANE, 2
        return type(each).__name__, _MARK, 2

    return [Band(each, span_of(scenario, each), *look(each)) for each in scenario.elements(Stretch) if each.icon]


def _mark_band(axes: "Axes", band: Band, span: Span, period: Span | None) -> None:
    look: dict[str, Any] = {"color": band.colour, "linewidth": 0, "label": band.label, "clip_on": False}
    if period and band.is_timed:
        for start, end in band.spells_within(period):
            x, y = np.array(span)[[0, 1, 1, 0, 0]], [start, start, end, end, start]
            axes.plot(x, y, scalex=False, scaley=False, zorder=3, color=band.colour, linewidth=1.1, label=band.label)
    elif band.line:
        axes.axvspan(*span, 1 - 0.022 * band.line, 1.018 - 0.022 * band.line, zorder=3, **look)
    elif period:  # a strip along its top: a tint over the data would change its colours
        axes.axvspan(*span, 1.0, 1.025, **look)
        for edge in span:
            axes.axvline(edge, color=band.colour, linewidth=0.5)
    else:
        axes.axvspan(*span, alpha=0.45, **look)


def _mark_signal(axes: "Axes", signal: Gate, x: float, name: str, time: float | None, period: Span | None) -> None:
    from matplotlib.transforms import ScaledTranslation

    bars = red_bars(signal, period) if period else None
    if time is not None and signal.is_closed(time):
        axes.axvline(x, color=SIGNAL_RED, linewidth=1.8, label=f"{name}, red", clip_on=False)
    elif time is not None or bars is not None:
        axes.axvline(x, color=SIGNAL_GREEN, linewidth=0.8, linestyle="--", label=f"{name}, green", clip_on=False)
    else:
        axes.axvline(x, color=_MARK, linewidth=0.6, linestyle="--", label=name, clip_on=False)
    if bars:
        # The bar stands just past the line, where the road is empty, so that it hides none of the queue.
        beside = axes.transData + ScaledTranslation(
            (1 if x < axes.get_xlim()[1] else -1) / 72, 0, axes.figure.dpi_scale_trans
        )
        starts, ends = zip(*bars, strict=True)
        axes.vlines(
            [x] * len(bars), starts, ends, SIGNAL_RED, linewidth=3, transform=beside, label=f"{name}, red", zorder=3
        )


def _mark_edits(axes: "Axes", scenario: Scenario, period: Span, stretch: Span) -> None:
    from matplotlib.patheffects import withStroke

    look: dict[str, Any] = {"color": "white", "linewidth": 1.2, "marker": "|", "markersize": 4, "clip_on": False}
    look |= {"path_effects": [withStroke(linewidth=2.6, foreground="black")], "scalex": False, "scaley": False}
    for edit in scenario.edit:
        start, end = max(edit.start, stretch[0]), min(edit.end, stretch[1])
        if period[0] <= edit.time <= period[1] and start < end:
            axes.plot([start, end], [edit.time] * 2, label="Edit", zorder=5, **look)


def mark_features(
    axes: "Axes", scenario: Scenario, time: float | None = None, period: Span | None = None, stretch: Span | None = None
) -> None:
    """The road's elements on a plot over x, of the whole road or a `stretch` of it.

    A signal has its colour at `time`, or on a map its colours over `period`. With neither it is grey.
    A map also shows the edits.
    """
    from matplotlib.patheffects import withStroke

    left, right = stretch or (0.0, scenario.road.length)
    axes.set_xlim(left, right)
    halo = [withStroke(linewidth=1.6, foreground="white")] if period else []
    for band in bands_of(scenario):
        span = max(band.span[0], left), min(band.span[1], right)
        if span[0] < span[1] and (time is None or period or band.holds_at(time)):
            _mark_band(axes, band, span, period)
    for x in (x for face in scenario.side_faces() if left <= (x := face * scenario.cell_size) <= right):
        look: dict[str, Any] = {"markerfacecolor": "white", "markeredgecolor": _MARK, "markersize": 4.5, "zorder": 4}
        axes.plot(x, 0, "D", transform=axes.get_xaxis_transform(), label="Side road", clip_on=False, **look)
    if period:
        _mark_edits(axes, scenario, period, (left, right))
    detected = {scenario.grid.snapped(detector.position) for detector in scenario.detector}
    for x in detected - {scenario.grid.snapped(signal.position) for signal in scenario.elements(Gate)}:
        if left <= x <= right:
            axes.axvline(
                x, color=_MARK, linewidth=0.8, linestyle=":", path_effects=halo, label="Detector", clip_on=False
            )
    for signal in scenario.elements(Gate):
        if left <= (x := scenario.grid.snapped(signal.position)) <= right:
            _mark_signal(axes, signal, x, "Signal with detector" if x in detected else "Signal", time, period)


def mark_spikes(axes: "Axes", broad: float, stretch: Span) -> None:
    """End the axis below any spike that would flatten the curves on it, and write the spike's height."""
    curves: list[tuple[Array, Array, Any]] = []
    for curve in axes.lines:
        x, y = np.array(curve.get_data(), dtype=float)
        curves.append((x, np.where((x >= stretch[0]) & (x <= stretch[1]), y, np.nan), curve.get_color()))
    peak = max((float(np.nanmax(y, initial=0.0)) for _, y, _ in curves), default=0.0)
    top = scale_top(peak, broad)
    axes.set_ylim(top=1.05 * top or None)
    found = [(height, at, colour) for x, y, colour in curves for at, height in spikes(x, y, 1.05 * top)]
    for line, (height, at, colour) in enumerate(sorted(found, reverse=True)[:_MOST_SPIKES]):
        axes.plot(at, 1, "^", color=colour, markersize=4, clip_on=False, transform=axes.get_xaxis_transform())
        side = 1 if at < np.mean(stretch) else -1
        axes.annotate(
            f"up to {height:.3g}",
            (at, 1),
            (14 * side, -9 * (line + 1)),
            axes.get_xaxis_transform(),
            "offset points",
            color=colour,
            fontsize=7,
            horizontalalignment="left" if side > 0 else "right",
            bbox={"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.5},
            arrowprops={"arrowstyle": "-", "color": _MARK, "linewidth": 0.4, "relpos": (0.5 - side / 2, 0.5)},
            zorder=6,
        )
    if found:
        axes.plot([], [], "^", color=_MARK, markersize=4, label="Off the scale")
