"""The figures of a report, as SVG. Options are named by their letters, which the text explains."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from solver.clock import clock_ticks
from solver.io.canvas import add_legend, blank_figure
from solver.io.figures.marks import SIGNAL_RED, red_bars
from solver.io.lettering import lettering
from solver.reports import results
from solver.reports.options import Compared
from solver.reports.plan import draw_plan
from solver.reports.series import Curve
from solver.style import CLASS_NAMES, COLOUR_MAPS, POSITION_LABEL, looks_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

WIDTH = 6.85  # inches between the margins
# Unlike the classes' colours. The dashes tell them apart in grey print too.
_LOOKS: list[tuple[str, Any]] = [
    ("#222222", "-"),
    ("#0a8f6a", (0, (4, 1.2))),
    ("#b8368f", (0, (1, 0.9))),
    ("#b08800", (0, (5, 1, 1, 1))),
    ("#5a55d6", (0, (2.2, 1.4))),
    ("#8c8c8c", (0, (8, 1.5))),
]
OPTIONS_PER_CHART = len(_LOOKS)
_MOST_BARS = 120  # red phases that can be told apart
_PARTS = {
    "Simulated": ("#3d5a80", ""),
    "Random, by formula": ("#98c1d9", "////"),
    "Cross streets, by formula": ("#dcdfe4", ""),
}


@contextmanager
def _figure(height: float, into: io.BytesIO) -> Iterator["Figure"]:
    with blank_figure(WIDTH, height, dpi=72) as figure:
        yield figure
        figure.savefig(into, format="svg", dpi=200, metadata={"Date": None})


def _tidy(axes: "Axes", grid: Any) -> None:
    axes.grid(axis=grid, color="#e6e6e6", linewidth=0.5)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)


def _time_axis(axis: Any, options: Sequence[Compared], first: float, last: float) -> None:
    from matplotlib.ticker import MaxNLocator

    clocks = {option.scenario.run.clock_start for option in options}
    if len(clocks) == 1 and (clock := clocks.pop()) is not None:
        ticks, label = clock_ticks(clock, first, last, 6), "Time of day"
    else:
        unit, per = ("min", 60) if last >= 600 else ("s", 1)
        values = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(first / per, last / per)
        ticks = {value * per: f"{value:g}" for value in values if first <= value * per <= last}
        label = f"Time of the run ({unit})"
    axis.set_ticks(list(ticks), list(ticks.values()))
    axis.set_label_text(label)


def plan(option: Compared) -> bytes:
    """The road of one option."""
    with _figure(2, file := io.BytesIO()) as figure:
        height = draw_plan(axes := figure.subplots(), option)
        figure.set_figheight(height + 0.5 + 0.3 * bool(axes.get_legend_handles_labels()[0]))
        add_legend(figure, columns=6)
    return file.getvalue()


def delay_bars(options: Sequence[Compared]) -> bytes:
    """The total delay of each option in its parts, beside the delay of one vehicle of each class."""
    with _figure(1.25 + 0.24 * len(options), file := io.BytesIO()) as figure:
        total, single = figure.subplots(1, 2, sharey=True)
        letters, left = [option.letter for option in options], np.zeros(len(options))
        for (label, (colour, hatch)), own in zip(
            _PARTS.items(), zip(*map(results.delays, options), strict=True), strict=True
        ):
            if any(each is not None for each in own):
                values = np.array([each or 0.0 for each in own])
                look: dict[str, Any] = {"color": colour, "hatch": hatch, "edgecolor": "white", "linewidth": 0}
                total.barh(letters, values, 0.62, left, label=label, **look)
                left = left + values
        for name, look in _class_marks(results.classes_of(options)).items():
            delays = np.array([results.mean_delay(option, name) for option in options], dtype=float)
            single.plot(delays, letters, label=CLASS_NAMES[name], linestyle="", clip_on=False, **look)
        total.set(xlabel="Total delay (veh·h)", ylabel="Option", ylim=(len(options) - 0.5, -0.5))
        single.set(xlabel="Simulated delay of one vehicle (s)")
        single.update_datalim([(0, 0)])
        single.autoscale_view(scaley=False)
        single.set_xlim(left=0)
        _tidy(total, "x")
        _tidy(single, "both")
        add_legend(figure, columns=4)
    return file.getvalue()


def _class_marks(names: list[str]) -> dict[str, dict[str, Any]]:
    looks = looks_of(tuple(names))
    return {
        name: {
            "color": look.colour,
            "marker": look.marker or "o*"[name == "car"],
            "ms": 7 if name == "car" else 4.5,
            "mew": 0,
        }
        for name, look in looks.items()
    }


def curves(panels: Sequence[tuple[str, dict[Compared, Curve]]], options: Sequence[Compared], label: str) -> bytes:
    """Titled panels in two columns, on one scale, each with a line for each of `options`."""
    columns = min(len(panels), 2)
    rows = -(-len(panels) // columns)
    first, last = min(each.period[0] for each in options), max(each.period[1] for each in options)
    with _figure(0.75 + 1.5 * rows, file := io.BytesIO()) as figure:
        grid = figure.subplots(rows, columns, squeeze=False, sharey=True).ravel()
        for spare in grid[len(panels) :]:
            spare.remove()
        for number, (axes, (title, own)) in enumerate(zip(grid, panels, strict=False)):
            for option, (colour, dash) in zip(options, _LOOKS, strict=False):
                x, y, _ = own.get(option, ([], [], False))
                axes.plot(x, y, color=colour, linestyle=dash, lw=1.2, label=f"Option {option.letter}")
            text = lettering(title, 36 * (3 - columns))
            axes.set_title(text.text, loc="left", family=text.families, fontsize=8)
            axes.update_datalim([(first, 0), (last, 1)])
            axes.set(xlim=(first, last), ylabel="" if number % columns else label)
            _time_axis(axes.xaxis, options, first, last)
            axes.xaxis.label.set_visible(number >= len(panels) - columns)
            _tidy(axes, "y")
        grid[0].autoscale_view(scalex=False)
        grid[0].set_ylim(bottom=0)
        if len(options) > 1:
            add_legend(figure, columns=OPTIONS_PER_CHART)
    return file.getvalue()


def speed_maps(option: Compared, top_speed: float, height: float, span: tuple[float, float] | None) -> bytes:
    """A map for each direction, of the whole period or a `span` of it, with colours up to `top_speed` in m/s."""
    from matplotlib import colormaps

    (first, last), length = span or option.period, option.scenario.road.length
    with _figure(height, file := io.BytesIO()) as figure:
        row = figure.subplots(1, len(option.records), squeeze=False, sharey=True)[0]
        for axes, (side, record) in zip(row, option.records.items(), strict=True):
            ahead = side == "Forward"
            image = axes.imshow(
                3.6 * record.speed[:, :: 1 if ahead else -1],
                cmap=colormaps[COLOUR_MAPS["speed"]].with_extremes(bad="white"),
                vmin=0,
                vmax=3.6 * top_speed,
                origin="lower",
                extent=(0, length, *option.period),
                aspect="auto",
                interpolation="nearest",
            )
            for signal in option.scenario.signal:
                x = option.scenario.grid.snapped(signal.position)
                if bars := red_bars(signal, (first, last), _MOST_BARS):
                    past = x + (0.004 if ahead else -0.004) * length  # where it hides none of the queue
                    axes.vlines([past] * len(bars), *zip(*bars, strict=True), SIGNAL_RED, linewidth=1.8)
                elif bars is None:
                    axes.axvline(x, color=SIGNAL_RED, linewidth=0.5)
            axes.set_title("Forward →" if ahead else "← Opposite", loc="left", fontsize=8)
            axes.set(xlabel=POSITION_LABEL, xlim=(0, length), ylim=(first, last))
        _time_axis(row[0].yaxis, [option], first, last)
        figure.colorbar(image, ax=list(row), label="Mean speed (km/h)", pad=0.015, aspect=25)
    return file.getvalue()
