"""The lines that can be laid over the space–time map, on screen and in a figure."""

from collections.abc import Callable

import numpy as np
from PySide6.QtGui import QColor

from solver.analysis import vehicles
from solver.analysis.characteristics import characteristics
from solver.analysis.shocks import find_shocks
from solver.io.figures.overlays import Overlay
from solver.results import Frames
from solver.scenario import CLASSES
from solver.style import CLASS_COLOURS

KINDS = {"": "No lines", "paths": "Vehicle paths", "waves": "Characteristics"}
SHOCK_COLOUR = "#7ff0ff"  # in none of the colour maps
_PATHS_PER_CLASS = 24
_POINTS_PER_LINE = 150


def lines_over(frames: Frames, kind: str, name: str) -> list[Overlay]:
    """For the map of the class `name`."""
    if not kind or len(frames) < 2:
        return []
    frames = frames.take(np.unique(np.linspace(0, len(frames) - 1, _POINTS_PER_LINE).astype(int)))
    if kind == "waves":
        return [Overlay("Characteristics", "map", name, *characteristics(frames, name), "#e8e8e8")]
    colours = {each: QColor(CLASS_COLOURS[each]).lighter(145).name() for each in CLASSES}
    return [
        Overlay(
            f"{each.capitalize()} paths", "map", name, *vehicles.paths(frames, each, _PATHS_PER_CLASS), colours[each]
        )
        for each in CLASSES
    ]


def map_overlays(frames: Frames, kind: str, with_shocks: bool, pause: Callable[[], None]) -> list[Overlay]:
    """For a figure with the maps of both classes."""
    shocks = find_shocks(frames, pause) if with_shocks else []
    overlays = [line for name in CLASSES for line in lines_over(frames, kind, name)]
    return overlays + [
        Overlay("Shocks", "map", name, *each.path(), SHOCK_COLOUR) for each in shocks for name in each.left
    ]
