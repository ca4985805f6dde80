"""Figures of a run, as PNG, PDF or SVG."""

from pathlib import Path

import numpy as np

from solver import units
from solver.errors import WriteError
from solver.io.canvas import PAGE_WIDTH, add_legend, figure_file, require_choice
from solver.io.figures.plots import plot_map, plot_profiles
from solver.results import Frames
from solver.scenario import CLASSES

_SIZES = {"overview": (PAGE_WIDTH, 5.8), "profiles": (PAGE_WIDTH, 3.2), "map": (5.0, 4.0)}  # inches
KINDS = tuple(_SIZES)


def save_figure(
    frames: Frames,
    path: str | Path,
    *,
    kind: str = "overview",
    time: float | None = None,
    system: str = "si",
    name: str = "car",
    quantity: str = "density",
    profiles: Frames | None = None,
) -> None:
    """Draw `frames` to `path`, whose suffix sets the format.

    "profiles" is density and speed in the frame nearest to `time`, by default the last. "map" is `quantity` of the
    class `name` over space and time. "overview" is the profiles above a map of `quantity` for each class.
    The profiles come from `profiles` instead, if `frames` were averaged down for the maps.
    """
    require_choice(kind, KINDS, "kind")
    require_choice(system, units.SYSTEMS, "system")
    require_choice(quantity, units.QUANTITY_NAMES, "quantity")
    if quantity != "occupancy":
        require_choice(name, CLASSES, "name")
    if not len(frames):
        raise WriteError(f"cannot write {path}: there are no frames to draw")
    profiles = frames if profiles is None else profiles
    index = -1 if time is None else int(np.abs(profiles.time - time).argmin())
    mapped = [name] if kind == "map" or quantity == "occupancy" else CLASSES
    with figure_file(path, *_SIZES[kind], title=frames.scenario.title) as figure:
        rows = figure.add_gridspec(2, 2, height_ratios=(1, 1.25)) if kind == "overview" else figure.add_gridspec(1, 2)
        if kind != "map":
            for column, shown in enumerate(("density", "speed")):
                plot_profiles(figure.add_subplot(rows[0, column]), profiles, index, shown, system)
        if kind != "profiles":
            for column, each in enumerate(mapped):
                place = rows[-1, column] if len(mapped) > 1 else rows[-1, :]
                plot_map(figure.add_subplot(place), frames, each, quantity, system)
        add_legend(figure)
