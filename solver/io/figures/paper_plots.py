"""The paper's three kinds of figure. Panels are lettered as in the paper."""

import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from solver import style, units
from solver.analysis.equilibrium import Diagram
from solver.inputs.vehicles import BASE_CLASSES
from solver.io.canvas import add_legend, letter_panels
from solver.io.figures.plots import CLASS_DASHES
from solver.io.naming import method_of
from solver.models.paper.equations import DENSITY_LIMIT
from solver.results import Frames

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHOWN = ("density", "speed")
_GUIDE: dict[str, Any] = {"color": "#555555", "linewidth": 0.7, "linestyle": ":"}
_GRID = "#e6e6e6"


def percent(share: float) -> str:
    """A share from 0 to 1, written in per cent."""
    return f"{100 * share:g} %"


def plot_equilibrium(figure: "Figure", diagrams: Sequence[Diagram], system: str) -> None:
    """Draw each class's speed and the total flow against density, with a curve for each diagram."""
    from matplotlib import colormaps

    panels = figure.subplot_mosaic([[*BASE_CLASSES], ["flow", "flow"]])
    density, speed, flow = (units.unit_of(quantity, system) for quantity in ("density", "speed", "flow"))
    for diagram, colour in zip(diagrams, colormaps["viridis"](np.linspace(0, 0.8, len(diagrams))), strict=True):
        x, line = diagram.density * density.per_si, {"color": colour, "label": f"δ = {percent(diagram.share)}"}
        for name in BASE_CLASSES:
            panels[name].plot(x, diagram.speed[name] * speed.per_si, **line)
        panels["flow"].plot(x, diagram.flow["total"] * flow.per_si, **line)
    peaks = np.array([(each.critical_density * density.per_si, each.capacity * flow.per_si) for each in diagrams])
    limit = f"The paper's limit, {DENSITY_LIMIT * density.per_si:g} {density.label}"
    for name, axes in panels.items():
        axes.axvline(DENSITY_LIMIT * density.per_si, label=limit, **_GUIDE)
        axes.set(xlabel=f"Total density ({density.label})", xlim=(0, None))
        axes.set_ylabel(units.axis_label("flow" if name == "flow" else "speed", system))
        axes.grid(color=_GRID, linewidth=0.5)
    panels["flow"].plot(*peaks.T, "o", color="black", markersize=3, label="Capacity")
    panels["flow"].set_ylim(bottom=0)
    for name in BASE_CLASSES:
        panels[name].set_ylim(0, 1.05 * max(diagrams[0].speed[each][0] for each in BASE_CLASSES) * speed.per_si)
    titles = [f"Equilibrium speed of {style.CLASS_NAMES[name].lower()}" for name in BASE_CLASSES]
    letter_panels(figure.axes, [*titles, "Total flow"])
    add_legend(figure)


def plot_snapshots(figure: "Figure", frames: Frames, system: str) -> None:
    """A row for each frame. All rows have the same scales, so that they can be compared."""
    panels = figure.subplots(len(frames), 2, sharex=True, sharey="col")
    for (row, column), axes in np.ndenumerate(panels):
        quantity = _SHOWN[column]
        scale = units.unit_of(quantity, system).per_si
        for name in BASE_CLASSES:
            line = {"color": style.CLASS_COLOURS[name], "linestyle": CLASS_DASHES[name]}
            axes.plot(frames.x, frames.field(name, quantity)[row] * scale, label=style.CLASS_NAMES[name], **line)
        for name in BASE_CLASSES if quantity == "speed" else ():
            guide = {**_GUIDE, "color": style.CLASS_COLOURS[name], "label": f"{style.CLASS_NAMES[name]}' maximum speed"}
            axes.axhline(frames.scenario.vehicle(name).max_speed * scale, **guide)
        axes.set_ylabel(units.axis_label(quantity, system))
        axes.grid(color=_GRID, linewidth=0.5)
    panels[0, 0].set(xlim=(0, frames.scenario.road.length), ylim=(0, None))
    panels[0, 1].margins(y=0.08)
    for axes in panels[-1]:
        axes.set_xlabel(style.POSITION_LABEL)
    letter_panels(
        figure.axes, [f"{units.QUANTITY_NAMES[each]} at {time:g} s" for time in frames.time for each in _SHOWN]
    )
    add_legend(figure, note=method_of(frames.scenario))


def plot_surfaces(figure: "Figure", runs: Sequence[Frames], system: str) -> None:
    """A row for each run and class."""
    from matplotlib import rc_context
    from matplotlib.ticker import MaxNLocator

    figure.set_layout_engine("none")  # automatic layout does not see the labels of 3-D axes
    places = figure.add_gridspec(2 * len(runs), 2, left=0.06, right=1, bottom=0.045, top=0.91, wspace=0.1, hspace=0.4)
    titles = []
    for place, (frames, name, quantity) in enumerate(itertools.product(runs, BASE_CLASSES, _SHOWN)):
        with rc_context({"grid.color": "#d9d9d9", "grid.linewidth": 0.5}):  # 3-D axes read these only when made
            axes: Any = figure.add_subplot(places[place], projection="3d", facecolor="none")
        values = frames.field(name, quantity) * units.unit_of(quantity, system).per_si
        # As a picture, the surface keeps a PDF small and free of seams; text and axes stay vectors.
        look = {"cmap": style.COLOUR_MAPS[quantity], "antialiased": False, "linewidth": 0, "rasterized": True}
        axes.plot_surface(*np.meshgrid(frames.x, frames.time), values, rstride=1, cstride=1, **look).set_clip_on(False)
        axes.view_init(elev=30, azim=-122)
        axes.set_box_aspect((1.7, 1.7, 0.62), zoom=1.46)
        axes.set(xlim=(0, frames.scenario.road.length), ylim=(0, frames.time[-1]))
        labels = style.POSITION_LABEL, style.TIME_LABEL, units.axis_label(quantity, system)
        for axis, label, ticks in zip((axes.xaxis, axes.yaxis, axes.zaxis), labels, (4, 3, 4), strict=True):
            axis.set_label_text(label, fontsize=7)
            axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10]))
            axis.set_tick_params(labelsize=6.5, pad=-1 if axis is axes.zaxis else -3)
            axis.labelpad = -4 if axis is axes.zaxis else -6
            axis.set_pane_color("#f7f7f7")
        axes.zaxis.set_rotate_label(False)  # or it would read downwards, unlike every other upright label
        axes.zaxis.label.set_rotation(90)
        share = percent(frames.scenario.motorcycle_share)
        titles.append(f"{units.QUANTITY_NAMES[quantity]} of {style.CLASS_NAMES[name].lower()}, δ = {share}")
    letter_panels(figure.axes, titles, loc="center", y=1.11, pad=0)
    figure.text(0.5, 0.962, method_of(runs[0].scenario), horizontalalignment="center", verticalalignment="top")
