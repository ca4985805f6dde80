"""Figures of a run, as PNG, PDF or SVG."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from solver import units
from solver.errors import WriteError, require_choice
from solver.io.canvas import PAGE_WIDTH, add_legend, figure_file, grid_for, letter_panels
from solver.io.figures.overlays import Overlay, draw_on_map, draw_on_profile
from solver.io.figures.plots import plot_map, plot_profiles, short_title
from solver.io.naming import method_of, title_of
from solver.results import Frames

_SIZES = {"overview": (PAGE_WIDTH, 5.8), "profiles": (PAGE_WIDTH, 3.2), "map": (5.0, 4.0)}  # inches
_PROFILE_HEIGHT = 2.0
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
    stretch: tuple[float, float] | None = None,
    cut_spikes: bool = True,
    pause: Callable[[], None] = lambda: None,
) -> None:
    """Draw `frames` to `path`, whose suffix sets the format.

    "profiles" is density and speed in the frame nearest to `time`, by default the last. "map" is `quantity` of the
    class `name` over space and time. "overview" is the profiles above a map of `quantity` for each class.
    The profiles come from `profiles` instead, if `frames` were averaged down for the maps.
    `stretch` is the part of the road to show. With `cut_spikes`, a thin spike goes off the scale, and is marked.
    `pause` is called now and then; raising from it cancels, and writes nothing.
    """
    require_choice(kind, KINDS, "kind")
    require_choice(system, units.SYSTEMS, "system")
    require_choice(quantity, units.QUANTITY_NAMES, "quantity")
    if quantity != "occupancy":
        require_choice(name, frames.scenario.classes, "name")
    if not len(frames):
        raise WriteError(f"cannot write {path}: there are no frames to draw")
    profiles = frames if profiles is None else profiles
    index = -1 if time is None else int(np.abs(profiles.time - time).argmin())
    mapped = [name] if kind == "map" or quantity == "occupancy" else frames.scenario.classes_that_count()
    (width, height), grid, classes = _SIZES[kind], grid_for(len(mapped)), frames.scenario.classes
    lower = 1.3 if grid[0] == 1 else 1.0 * grid[0]  # the height of the maps, against that of the profiles
    height += (kind == "overview") * _PROFILE_HEIGHT * (lower - 1.3)
    with figure_file(path, width, height, title_of(frames.scenario), pause) as figure:
        # A grid for each row, so that the profiles leave no room for the maps' colour bars.
        rows = figure.add_gridspec(2, 1, height_ratios=(1, lower)) if kind == "overview" else figure.add_gridspec(1, 1)
        panels, titles = [], []
        if kind != "map":
            places = rows[0].subgridspec(1, 2)
            for column, shown in enumerate(("density", "speed")):
                panels.append(figure.add_subplot(places[column]))
                draw_on_profile(panels[-1], overlays, shown, units.unit_of(shown, system).per_si, classes)
                titles.append(plot_profiles(panels[-1], profiles, index, shown, system, stretch, cut_spikes))
        if kind != "profiles":
            places = rows[-1].subgridspec(*grid)
            for column, each in enumerate(mapped):
                panels.append(figure.add_subplot(places[column]))
                title = plot_map(panels[-1], frames, each, quantity, system, stretch, cut_spikes)
                titles.append(title if len(mapped) < 3 else short_title(each))
                panels[-1].yaxis.label.set_visible(len(mapped) < 3 or column % grid[1] == 0)
                draw_on_map(panels[-1], overlays, each, classes)
        letter_panels(panels, titles)
        add_legend(figure, note=method_of(frames.scenario))
