"""The lines that can be laid over the space–time map, on screen and in a figure."""

from collections.abc import Callable

import numpy as np
from PySide6.QtGui import QColor

from solver.analysis import turning, vehicles
from solver.analysis.characteristics import characteristics
from solver.analysis.edits import beside_edit
from solver.analysis.shocks import find_shocks
from solver.elements.side_road import SideRoad
from solver.inputs.vehicles import BASE_CLASSES
from solver.io.figures.overlays import Overlay
from solver.results import Frames
from solver.style import looks_of, one_of

KINDS = {"": "No lines", "paths": "Vehicle paths", "waves": "Characteristics"}
SHOCK_COLOUR = "#7ff0ff"  # in none of the colour maps
_WAVE_COLOUR = "#c3cfde"  # shows on both ends of the colour maps
_PATHS_PER_CLASS = 24
_POINTS_PER_LINE = 150


def lines_over(frames: Frames, kind: str, name: str) -> list[Overlay]:
    """For the map of the class `name`."""
    if not kind or len(frames) < 2:
        return []
    even = np.linspace(0, len(frames) - 1, _POINTS_PER_LINE).astype(int)
    frames = frames.take(np.union1d(even, np.flatnonzero(beside_edit(frames))))
    if kind == "waves":
        return [Overlay("Characteristics", "map", name, *characteristics(frames, name), _WAVE_COLOUR)]
    names = BASE_CLASSES if frames.scenario.classes == BASE_CLASSES else (name,)  # more colours could not be told apart
    colours = {
        each: QColor(look.colour).lighter(145).name() for each, look in looks_of(frames.scenario.classes).items()
    }
    paths = turning.paths if frames.scenario.elements(SideRoad) else vehicles.paths
    return [
        Overlay(f"{one_of(each)} paths", "map", name, *paths(frames, each, _PATHS_PER_CLASS), colours[each])
        for each in names
    ]


def map_overlays(frames: Frames, kind: str, with_shocks: bool, pause: Callable[[], None]) -> list[Overlay]:
    """For a figure with the maps of all classes."""
    shocks = find_shocks(frames, pause) if with_shocks else []
    overlays = [line for name in frames.scenario.classes_that_count() for line in lines_over(frames, kind, name)]
    return overlays + [
        Overlay("Shocks", "map", name, *each.path(), SHOCK_COLOUR) for each in shocks for name in each.left
    ]
