"""Figures of a run, as PNG, PDF or SVG."""

from collections.abc import Collection
from pathlib import Path

import numpy as np

from solver import units
from solver.errors import ScenarioError, WriteError
from solver.io.canvas import PAGE_WIDTH, add_legend, figure_file
from solver.io.plots import plot_map, plot_profiles
from solver.results import Frames
from solver.scenario import CLASSES

_SIZES = {"overview": (PAGE_WIDTH, 5.8), "profiles": (PAGE_WIDTH, 3.2), "map": (5.0, 4.0)}  # inches
KINDS = tuple(_SIZES)


def _require(value: str, known: Collection[str], what: str) -> None:
    if value not in known:
        raise ScenarioError(f"must be one of {', '.join(known)}, not {value!r}", what)


def save_figure(
    frames: Frames,
    path: str | Path,
    *,
    kind: str = "overview",
    time: float | None = None,
    system: str = "si",
    name: str = "car",
    quantity: str = "density",
) -> None:
    """Draw `frames` to `path`, whose suffix sets the format.

    "profiles" is density and speed in the frame nearest to `time`, by default the last. "map" is `quantity` of the
    class `name` over space and time. "overview" is the profiles above a map of `quantity` for each class.
    """
    _require(kind, KINDS, "kind")
    _require(system, units.SYSTEMS, "system")
    _require(quantity, units.QUANTITY_NAMES, "quantity")
    if quantity != "occupancy":
        _require(name, CLASSES, "name")
    if not len(frames):
        raise WriteError(f"cannot write {path}: there are no frames to draw")
    index = -1 if time is None else int(np.abs(frames.time - time).argmin())
    mapped = [name] if kind == "map" or quantity == "occupancy" else CLASSES
    with figure_file(path, *_SIZES[kind], title=frames.scenario.title) as figure:
        rows = figure.add_gridspec(2, 2, height_ratios=(1, 1.25)) if kind == "overview" else figure.add_gridspec(1, 2)
        if kind != "map":
            for column, shown in enumerate(("density", "speed")):
                plot_profiles(figure.add_subplot(rows[0, column]), frames, index, shown, system)
        if kind != "profiles":
            for column, each in enumerate(mapped):
                place = rows[-1, column] if len(mapped) > 1 else rows[-1, :]
                plot_map(figure.add_subplot(place), frames, each, quantity, system)
        add_legend(figure)
