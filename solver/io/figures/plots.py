"""Single plots over the road, each drawn on the matplotlib axes that it is given."""

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from solver import style, units
from solver.analysis.presence import drawn_field
from solver.clock import clock_ticks, moment
from solver.inputs.profiles import Array
from solver.io.figures.marks import Span, mark_features, mark_spikes
from solver.io.figures.scale import broad_peak, scale_top
from solver.results import Frames

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The classes differ in dash as well as in colour, for print in grey.
CLASS_DASHES: dict[str, Any] = {"motorcycle": "-", "car": (0, (4, 1.2))}
_SHORT_TITLE = 20  # letters to a line
_MARKERS = 6  # across a plot
COLUMNS = 2000  # about the pixels across a page at 300 dpi; finer data is reduced to this
_ROWS = 1200


def line_of(look: style.Look, points: float) -> dict[str, Any]:
    """The options for a class's curve with so many `points` in view. Markers are staggered, so that none is hidden."""
    if not look.marker:
        return {"color": look.colour, "zorder": 3}
    gap = max(round(points / _MARKERS), 1)
    every = int(gap * (style.MARKERS.index(look.marker) + 0.5) / len(style.MARKERS)), gap
    return {
        "color": look.colour,
        "linewidth": 1.0,
        "marker": look.marker,
        "ms": 4,
        "mew": 0,
        "markevery": every,
        "zorder": 2.5,
    }


def short_title(name: str) -> str:
    """For one of three maps in a row, whose colour bar names the quantity."""
    return textwrap.fill(style.CLASS_NAMES[name], _SHORT_TITLE)


def _block_starts(cells: int, columns: int = COLUMNS) -> Any:
    return np.linspace(0, cells, min(cells, columns), endpoint=False).astype(int)


def block_means(values: Array, columns: int = COLUMNS) -> Array:
    """The last axis, which runs over cells, averaged down to page width."""
    cells = values.shape[-1]
    if cells <= columns:
        return values
    size, rest = divmod(cells, columns)
    if not rest and size <= 8:  # reduceat is slow over such short blocks
        return sum((values[..., offset::size] for offset in range(1, size)), values[..., ::size]) / size
    starts = _block_starts(cells, columns)
    return np.add.reduceat(values, starts, axis=-1, dtype=float) / np.diff(starts, append=cells)


def outline(x: Array, values: Array) -> tuple[Array, Array]:
    """Curves along the last axis, with each block of cells reduced to its extremes, so that a spike still shows."""
    if len(x) <= 2 * COLUMNS:
        return x, values
    starts = _block_starts(len(x))
    extremes = np.stack([end.reduceat(values, starts, axis=-1) for end in (np.fmin, np.fmax)], axis=-1)
    return np.repeat(x[starts], 2), extremes.reshape(*values.shape[:-1], -1)


def plot_profiles(
    axes: "Axes",
    frames: Frames,
    index: int,
    quantity: str,
    system: str = "si",
    stretch: Span | None = None,
    cut_spikes: bool = True,
) -> str:
    """Every class in the frame at `index`, with the first frame faint behind them. Returns a title."""
    shown, scale, length = frames.take([index, 0]), units.unit_of(quantity, system).per_si, frames.scenario.road.length
    broad, (at_now, at_start) = 0.0, (moment(frames.scenario.run.clock_start, time) for time in shown.time)
    looks, names = style.looks_of(frames.scenario.classes), frames.scenario.classes_that_count()
    for name in names:
        values = drawn_field(shown, name, quantity) * scale
        now, start = (outline(frames.x, each) for each in values)
        label, colour = style.CLASS_NAMES[name], looks[name].colour
        broad = max(broad, broad_peak(values, length))
        line = line_of(looks[name], len(now[0]) * np.ptp(stretch or (0.0, length)) / length)
        axes.plot(*now, linestyle=CLASS_DASHES.get(name, "-"), label=label, **line)
        if shown.time[0] != shown.time[1]:
            label = f"{label} at {at_start}" if len(names) == 2 else ""
            axes.plot(*start, color=colour, linewidth=0.9, alpha=0.35, label=label)
    if len(names) > 2 and shown.time[0] != shown.time[1]:
        axes.plot([], [], color="black", linewidth=0.9, alpha=0.25, label=f"Faint: at {at_start}")
    axes.update_datalim([(0.0, 0.0)])
    axes.autoscale_view()
    if axes.dataLim.y0 >= 0:
        axes.set_ylim(bottom=0)
    if cut_spikes and quantity != "speed":
        mark_spikes(axes, broad, stretch or (0.0, length))
    mark_features(axes, frames.scenario, time=shown.time[0], stretch=stretch)
    axes.set(xlabel=style.POSITION_LABEL, ylabel=units.axis_label(quantity, system))
    return f"{units.QUANTITY_NAMES[quantity]} at {at_now}"


def map_image(frames: Frames, name: str, quantity: str) -> NDArray[np.float32]:
    """The field on evenly spaced times, each from its nearest frame, with cells averaged down to page width."""
    time = frames.time
    rows = time[0] + (time[-1] - time[0]) * (np.arange(_ROWS) + 0.5) / _ROWS
    needed, row_of = np.unique(np.searchsorted(0.5 * (time[:-1] + time[1:]), rows), return_inverse=True)
    means = [block_means(drawn_field(frames.take(slice(i, i + 1)), name, quantity)[0]) for i in needed]
    return np.array(means, dtype=np.float32)[row_of]


def plot_map(
    axes: "Axes",
    frames: Frames,
    name: str,
    quantity: str,
    system: str = "si",
    stretch: Span | None = None,
    cut_spikes: bool = True,
) -> str:
    """A space–time map with its colour bar: position across, time upwards. Returns a title."""
    from matplotlib import colormaps

    values = map_image(frames, name, quantity) * units.unit_of(quantity, system).per_si
    first, last = float(frames.time[0]), float(frames.time[-1])
    if first == last:
        axes.set_yticks([first])
        first, last = first - 0.5, last + 0.5
    length = frames.scenario.road.length
    peak = float(np.nanmax(values, initial=0.0))
    top = scale_top(peak, broad_peak(values, length)) if cut_spikes else peak
    image = axes.imshow(
        values,
        cmap=colormaps[style.COLOUR_MAPS[quantity]].with_extremes(over=style.OFF_SCALE_COLOURS[quantity]),
        vmin=np.nanmin(values, initial=0.0),
        vmax=top or 1.0,
        origin="lower",
        extent=(0, length, first, last),
        aspect="auto",
        interpolation="nearest",
        interpolation_stage="data",  # colouring before resampling takes several times the memory
    )
    label = units.axis_label(quantity, system) + (f"\noff the scale: up to {peak:.3g}" if top < peak else "")
    axes.figure.colorbar(image, ax=axes, label=label, pad=0.02, aspect=28, extend="max" if top < peak else "neither")
    mark_features(axes, frames.scenario, period=(first, last), stretch=stretch)
    axes.set(ylim=(first, last), xlabel=style.POSITION_LABEL, ylabel=style.time_label(frames.scenario.run.clock_start))
    if (clock_start := frames.scenario.run.clock_start) is not None:
        ticks = clock_ticks(clock_start, first, last, 7)
        axes.set_yticks(list(ticks), list(ticks.values()))
    whose = style.all_of(frames.scenario.classes) if quantity == "occupancy" else style.CLASS_NAMES[name]
    return f"{units.QUANTITY_NAMES[quantity]} of {whose.lower()}"
