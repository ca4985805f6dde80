"""Single plots over the road, each drawn on the matplotlib axes that it is given."""

import itertools
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from solver import style, units
from solver.results import Frames
from solver.scenario import Scenario, grid, timetable
from solver.scenario.profiles import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The classes differ in dash as well as in colour, for print in grey.
CLASS_DASHES: dict[str, Any] = {"motorcycle": "-", "car": (0, (4, 1.2))}
_COLUMNS = 2000  # about the pixels across a page at 300 dpi; finer data is reduced to this
_ROWS = 1200
SIGNAL_RED = "#d7191c"
_MARK, _NARROWING = "#555555", "#c8c8c8"


def _block_starts(cells: int) -> Any:
    return np.linspace(0, cells, min(cells, _COLUMNS), endpoint=False).astype(int)


def block_means(values: Array) -> Array:
    """The last axis, which runs over cells, averaged down to page width."""
    cells = values.shape[-1]
    starts = _block_starts(cells)
    return np.add.reduceat(values, starts, axis=-1, dtype=float) / np.diff(starts, append=cells)


def outline(x: Array, values: Array) -> tuple[Array, Array]:
    """Curves along the last axis, with each block of cells reduced to its extremes, so that a spike still shows."""
    if len(x) <= 2 * _COLUMNS:
        return x, values
    starts = _block_starts(len(x))
    extremes = np.stack([end.reduceat(values, starts, axis=-1) for end in (np.minimum, np.maximum)], axis=-1)
    return np.repeat(x[starts], 2), extremes.reshape(*values.shape[:-1], -1)


def _red_bars(signal: Any, duration: float) -> list[tuple[float, float]]:
    phases = list(itertools.islice(timetable.red_phases(signal, duration), _ROWS + 1))
    return phases if len(phases) <= _ROWS else [(0.0, duration)]  # too many to tell apart


def mark_features(axes: "Axes", scenario: Scenario, over_time: bool = False) -> None:
    """Narrowings, detectors and signals on a plot over x. With `over_time`, time runs upwards and red phases show."""
    from matplotlib.patheffects import withStroke
    from matplotlib.transforms import ScaledTranslation

    halo = [withStroke(linewidth=1.6, foreground="white")] if over_time else []
    faces = grid.faces(scenario)
    for narrowing in scenario.narrowing:
        cells = grid.narrowed_cells(scenario, narrowing)
        span = faces[cells.start], faces[cells.stop]
        # A map gets a strip along its top instead: a tint over the data would change its colours.
        bottom, top, alpha = (1.0, 1.025, 1.0) if over_time else (0.0, 1.0, 0.45)
        axes.axvspan(*span, bottom, top, color=_NARROWING, alpha=alpha, linewidth=0, label="Narrowing", clip_on=False)
        for edge in span if over_time else ():
            axes.axvline(edge, color=_NARROWING, linewidth=0.5)
    detected = {grid.snapped(scenario, detector.position) for detector in scenario.detector}
    for x in detected - {grid.snapped(scenario, signal.position) for signal in scenario.signal}:
        axes.axvline(x, color=_MARK, linewidth=0.8, linestyle=":", path_effects=halo, label="Detector", clip_on=False)
    for signal in scenario.signal:
        x = grid.snapped(scenario, signal.position)
        label = "Signal with detector" if x in detected else "Signal"
        axes.axvline(x, color=SIGNAL_RED, linewidth=0.6, linestyle="--", label=label, clip_on=False)
        if over_time and (bars := _red_bars(signal, scenario.run.duration)):
            starts, ends = zip(*bars, strict=True)
            # The bar stands just past the line, where the road is empty, so that it hides none of the queue.
            points = 1.5 if x < scenario.road.length else -1.5
            beside = axes.transData + ScaledTranslation(points / 72, 0, axes.figure.dpi_scale_trans)
            axes.vlines([x] * len(bars), starts, ends, SIGNAL_RED, linewidth=3, transform=beside, label="Red phase")


def plot_profiles(axes: "Axes", frames: Frames, index: int, quantity: str, system: str = "si") -> str:
    """Both classes in the frame at `index`, with the first frame faint behind them. Returns a title."""
    shown, scale = frames.take([index, 0]), units.unit_of(quantity, system).per_si
    for name, dash in CLASS_DASHES.items():
        now, start = (outline(frames.x, values * scale) for values in shown.field(name, quantity))
        label, colour = style.CLASS_NAMES[name], style.CLASS_COLOURS[name]
        axes.plot(*now, color=colour, linestyle=dash, zorder=3, label=label)
        if shown.time[0] != shown.time[1]:
            axes.plot(*start, color=colour, linewidth=0.9, alpha=0.35, label=f"{label} at t = {shown.time[1]:g} s")
    axes.update_datalim([(0.0, 0.0)])
    axes.autoscale_view()
    if axes.dataLim.y0 >= 0:
        axes.set_ylim(bottom=0)
    mark_features(axes, frames.scenario)
    axes.set(xlim=(0, frames.scenario.road.length), xlabel=style.POSITION_LABEL)
    axes.set_ylabel(units.axis_label(quantity, system))
    return f"{units.QUANTITY_NAMES[quantity]} at t = {shown.time[0]:g} s"


def map_image(frames: Frames, name: str, quantity: str) -> NDArray[np.float32]:
    """The field on evenly spaced times, each from its nearest frame, with cells averaged down to page width."""
    time = frames.time
    rows = time[0] + (time[-1] - time[0]) * (np.arange(_ROWS) + 0.5) / _ROWS
    needed, row_of = np.unique(np.searchsorted(0.5 * (time[:-1] + time[1:]), rows), return_inverse=True)
    means = [block_means(frames.take(slice(i, i + 1)).field(name, quantity)[0]) for i in needed]
    return np.array(means, dtype=np.float32)[row_of]


def plot_map(axes: "Axes", frames: Frames, name: str, quantity: str, system: str = "si") -> str:
    """A space–time map with its colour bar: position across, time upwards. Returns a title."""
    values = map_image(frames, name, quantity) * units.unit_of(quantity, system).per_si
    first, last = float(frames.time[0]), float(frames.time[-1])
    if first == last:
        axes.set_yticks([first])
        first, last = first - 0.5, last + 0.5
    length = frames.scenario.road.length
    image = axes.imshow(
        values,
        cmap=style.COLOUR_MAPS[quantity],
        vmin=min(0.0, values.min()),
        vmax=max(0.0, values.max()) or 1.0,
        origin="lower",
        extent=(0, length, first, last),
        aspect="auto",
        interpolation="nearest",
        interpolation_stage="data",  # colouring before resampling takes several times the memory
    )
    axes.figure.colorbar(image, ax=axes, label=units.axis_label(quantity, system), pad=0.02, aspect=28)
    mark_features(axes, frames.scenario, over_time=True)
    axes.set(xlim=(0, length), ylim=(first, last), xlabel=style.POSITION_LABEL, ylabel=style.TIME_LABEL)
    whose = "both classes" if quantity == "occupancy" else style.CLASS_NAMES[name].lower()
    return f"{units.QUANTITY_NAMES[quantity]} of {whose}"
