"""Figures of a run, as PNG, PDF or SVG."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from solver import units
from solver.errors import WriteError
from solver.io.canvas import PAGE_WIDTH, add_legend, figure_file, letter_panels, require_choice
from solver.io.figures.overlays import Overlay, draw_on_map, draw_on_profile
from solver.io.figures.plots import plot_map, plot_profiles
from solver.io.naming import title_of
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
    overlays: Sequence[Overlay] = (),
    pause: Callable[[], None] = lambda: None,
) -> None:
    """Draw `frames` to `path`, whose suffix sets the format.

    "profiles" is density and speed in the frame nearest to `time`, by default the last. "map" is `quantity` of the
    class `name` over space and time. "overview" is the profiles above a map of `quantity` for each class.
    The profiles come from `profiles` instead, if `frames` were averaged down for the maps.
    `pause` is called now and then; raising from it cancels, and writes nothing.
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
    with figure_file(path, *_SIZES[kind], title_of(frames.scenario), pause) as figure:
        # A grid for each row, so that the profiles leave no room for the maps' colour bars.
        rows = figure.add_gridspec(2, 1, height_ratios=(1, 1.3)) if kind == "overview" else figure.add_gridspec(1, 1)
        panels, titles = [], []
        if kind != "map":
            places = rows[0].subgridspec(1, 2)
            for column, shown in enumerate(("density", "speed")):
                panels.append(figure.add_subplot(places[column]))
                draw_on_profile(panels[-1], overlays, shown, units.unit_of(shown, system).per_si)
                titles.append(plot_profiles(panels[-1], profiles, index, shown, system))
        if kind != "profiles":
            places = rows[-1].subgridspec(1, len(mapped))
            for column, each in enumerate(mapped):
                panels.append(figure.add_subplot(places[column]))
                titles.append(plot_map(panels[-1], frames, each, quantity, system))
                draw_on_map(panels[-1], overlays, each)
        letter_panels(panels, titles)
        add_legend(figure)
