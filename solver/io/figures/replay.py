"""A replay beside its measurements: maps of both and of their difference, and series at single detectors."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from solver import style, units
from solver.analysis.day import QUANTITIES, Day, Quantity
from solver.clock import clock_ticks
from solver.errors import ScenarioError, require_choice
from solver.inputs.profiles import Array
from solver.io.canvas import PAGE_WIDTH, add_legend, figure_file
from solver.io.naming import method_of
from solver.studies.days.replay import Replay
from solver.studies.days.scores import BASELINES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_SERIES = 6
_MAP_HEIGHT, _SERIES_HEIGHT, _MARGINS = 2.9, 1.6, 0.9  # inches
_UNMEASURED, _WARM_UP = "#bbbbbb", "#ececec"
_BASELINE_LINES = {"interpolation": ("#777777", ":"), "smoothing": ("#1da053", (0, (3, 1.5)))}


def columns_at(day: Day, positions: Sequence[float]) -> list[int]:
    """The day's positions that are nearest to these. For none, the measured one that is nearest to the middle."""
    if len(positions) > MOST_SERIES:
        raise ScenarioError(f"a figure has room for {MOST_SERIES} series, not {len(positions)}", "at")
    for position in positions:
        if not 0 <= position <= day.length + 0.5:
            raise ScenarioError(
                f"must be from 0 to {day.length:g} m, counted from the first position, not {position:g}", "at"
            )
    dead = np.isnan(list(day.speed.values())).all(axis=(0, 1))
    middle = int((np.abs(day.positions - day.length / 2) + dead * day.length).argmin())
    return list(dict.fromkeys(int(np.abs(day.positions - each).argmin()) for each in positions)) or [middle]


def _time_axis(axis: Any, day: Day, most: int) -> None:
    axis.set_label_text(style.time_label(day.clock_start))
    if day.clock_start is not None:
        ticks = clock_ticks(day.clock_start, 0.0, day.duration, most)
        axis.set_ticks(list(ticks), list(ticks.values()))


def _map(axes: "Axes", day: Day, values: Array, colours: str, low: float, high: float) -> Any:
    """Each position fills the road up to half-way to its neighbours."""
    borders = np.r_[0.0, (day.positions[:-1] + day.positions[1:]) / 2, day.length]
    axes.set(facecolor=_UNMEASURED, xlabel=style.POSITION_LABEL)
    return axes.pcolormesh(borders, day.edges, values, cmap=colours, vmin=low, vmax=high, rasterized=True)


def _maps(panels: Sequence["Axes"], replay: Replay, name: str, quantity: Quantity, system: str) -> None:
    day, unit, figure = replay.measured, units.unit_of(quantity, system), panels[0].figure
    measured, simulated = (each.values(quantity, name) * unit.per_si for each in (day, replay.simulated))
    if quantity == "speed":  # no speed is drawn where the class is absent from both
        simulated[np.isnan(measured) & (replay.simulated.density[name] < 1e-6)] = np.nan
    top = float(np.nanmax([measured, simulated], initial=0.0)) or 1.0
    for axes, values in zip(panels, (measured, simulated), strict=False):
        image = _map(axes, day, values, style.COLOUR_MAPS[quantity], 0.0, top)
    figure.colorbar(image, ax=panels[:2], label=units.axis_label(quantity, system), pad=0.015, aspect=28)
    most = float(np.nanmax(np.abs(simulated - measured), initial=0.0)) or 1.0
    image = _map(panels[2], day, simulated - measured, "RdBu", -most, most)
    figure.colorbar(image, ax=panels[2], label=f"Simulated − measured ({unit.label})", pad=0.03, aspect=28)
    for axes, title in zip(panels, ("measured", "simulated", "difference"), strict=True):
        axes.set_title(f"{style.CLASS_NAMES[name]}, {title}", loc="left")
        axes.tick_params(labelleft=axes is panels[0])
    if np.isnan(measured).any():
        panels[0].fill([], [], color=_UNMEASURED, label="No value")
    _time_axis(panels[0].yaxis, day, 6)


def _series(axes: "Axes", replay: Replay, name: str, quantity: Quantity, column: int, system: str) -> None:
    day, unit = replay.measured, units.unit_of(quantity, system)
    measured, title = day.values(quantity, name)[:, column] * unit.per_si, f"at {round(day.positions[column], 1):.7g} m"
    axes.plot(day.times, measured, ".-", color="black", ms=2, linewidth=0.6, label="Measured")
    simulated, colour = replay.simulated.values(quantity, name), style.looks_of(replay.scenario.classes)[name].colour
    axes.plot(
        day.times,
        simulated[:, column] * unit.per_si,
        color=colour,
        zorder=3,
        label=f"{style.CLASS_NAMES[name]}, simulated",
    )
    if 0 < column < len(day.positions) - 1:
        for method, (colour, dashes) in _BASELINE_LINES.items():
            values = replay.baseline(method, quantity, name)[:, column] * unit.per_si
            axes.plot(day.times, values, color=colour, linestyle=dashes, linewidth=0.8, label=BASELINES[method])
        axes.axvspan(0, replay.scored_from, color=_WARM_UP, linewidth=0, zorder=0, label="Warm-up, not scored")
    else:
        title += ", which feeds the run and is not scored"
    axes.set(xlim=(0, day.duration), ylabel=units.axis_label(quantity, system))
    axes.set_ylim(bottom=0)
    axes.set_title(f"{style.CLASS_NAMES[name]} {title}", loc="left")
    _time_axis(axes.xaxis, day, 8)


def _errors(replay: Replay, quantity: Quantity, system: str) -> list[str]:
    unit, lines = units.unit_of(quantity, system), []
    for name, score in ((name, own[quantity]) for name, own in replay.scores.items() if quantity in own):
        model, line, smooth = (
            f"{each * unit.per_si:#.3g}".rstrip(".") if each * unit.per_si < 999 else f"{each * unit.per_si:,.0f}"
            for each in score[:3]
        )
        lines.append(
            f"{style.CLASS_NAMES[name]}, RMS error between the ends: model {model}, linear interpolation {line}, "
            f"adaptive smoothing {smooth} {unit.label}"
        )
    return lines


def save_replay_figure(
    replay: Replay,
    path: str | Path,
    *,
    quantity: Quantity = "speed",
    at: Sequence[float] = (),
    system: str = "traffic",
    pause: Callable[[], None] = lambda: None,
) -> None:
    """Draw each class's three maps, and its series at the positions `at`, by default the middle one.

    The suffix of `path` sets the format. `pause` is called now and then; raising from it cancels, and writes nothing.
    """
    require_choice(quantity, QUANTITIES, "quantity")
    require_choice(system, units.SYSTEMS, "system")
    day, columns = replay.measured, columns_at(replay.measured, at)
    heights = [_MAP_HEIGHT, *[_SERIES_HEIGHT] * len(columns)] * len(day.classes)
    with figure_file(path, PAGE_WIDTH, sum(heights) + _MARGINS, f"Replay of {day.source}", pause) as figure:
        rows = iter(figure.add_gridspec(len(heights), 1, height_ratios=heights))
        for name in day.classes:
            _maps(
                list(next(rows).subgridspec(1, 3).subplots(sharey=True, squeeze=False)[0]),
                replay,
                name,
                quantity,
                system,
            )
            for column in columns:
                _series(figure.add_subplot(next(rows)), replay, name, quantity, column, system)
        add_legend(figure, note="\n".join([*_errors(replay, quantity, system), method_of(replay.scenario)]))
