"""The animation's road from above, with vehicles carried by the computed speeds."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from solver import style
from solver.analysis import vehicles
from solver.io.figures.plots import SIGNAL_RED
from solver.results import Frames
from solver.scenario import CLASSES, grid, timetable

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

ASPHALT = "#2b3038"
VERGE = "#c8c8c8"
SIGNAL_GREEN = "#2ecc71"
_MOST_SHAPES = 300  # of each class
_LANE_WIDTH = 2.0  # m; the models have no lanes, so these only keep the shapes apart
_SHAPES = {"motorcycle": (3, 4, 6), "car": (5, 5, 14)}  # pixels: breadth, least length and greatest length


class RoadStrip:
    def __init__(self, axes: "Axes", frames: Frames) -> None:
        scenario, cells = frames.scenario, frames.cells.shape[2]
        self._axes, self._scenario = axes, scenario
        # Vehicles are counted on the frames' own cells, which may have been averaged down.
        averaged = scenario.model_copy(update={"run": scenario.run.model_copy(update={"cells": cells})})
        self._frames = replace(frames, scenario=averaged)
        self._width = grid.widths(averaged) / scenario.road.width
        most = max(frames.field(name, "density").sum(axis=1).max() for name in CLASSES) * averaged.cell_size
        self._stride = vehicles.stride_for(float(most), _MOST_SHAPES)
        self._lanes = int(np.clip(round(scenario.road.width / _LANE_WIDTH), 2, 6))

        axes.stairs(self._width / 2, grid.faces(averaged), baseline=-self._width / 2, fill=True, color=ASPHALT)
        for detector in scenario.detector:
            axes.axvline(grid.snapped(scenario, detector.position), color=VERGE, linewidth=0.8, linestyle=":")
        axes.set(facecolor=VERGE, ylim=(-0.5, 0.5), yticks=[])
        axes.tick_params(bottom=False, labelbottom=False)
        axes.spines[:].set_visible(False)
        each = "" if self._stride == 1 else f", a shape for every {self._stride:,} vehicles"
        axes.set_title(f"{'Ring road, unrolled' if scenario.road.ends == 'ring' else 'Road'}{each}", loc="left")
        self._shapes = {
            name: axes.plot([], [], color=style.CLASS_COLOURS[name], linestyle="", markeredgewidth=0, animated=True)[0]
            for name in reversed(CLASSES)
        }
        self._lights = [
            axes.axvline(grid.snapped(scenario, signal.position), linewidth=2.4, animated=True, clip_on=False)
            for signal in scenario.signal
        ]
        for light in self._lights:
            light.set_solid_capstyle("butt")

    def fit_shapes(self) -> None:
        """Once the layout is known. Shapes fill whole pixels, which keeps them crisp and the file small."""
        per_metre = self._axes.bbox.width / self._scenario.road.length
        for name, shapes in self._shapes.items():
            breadth, least, greatest = _SHAPES[name]
            length = int(np.clip(self._scenario.vehicle(name).length * per_metre - 1, least, greatest))
            # The nose is at the computed position, so that nobody seems to cross a red light.
            corners: Any = np.array([(0, -1), (0, 1), (-1, 1), (-1, -1), (0, -1)]) * (length, breadth / 2) - (0.5, 0)
            shapes.set(marker=corners, markersize=2 * (length + 0.5) * 72 / self._axes.figure.dpi, snap=True)
            shapes.set_antialiased(False)

    def artists_at(self, index: int) -> list["Artist"]:
        lanes, length = self._lanes, self._scenario.road.length
        for name, shapes in self._shapes.items():
            number, x = vehicles.on_road(self._frames, index, name, self._stride)
            # Cars keep to lanes and motorcycles to the gaps. Neighbours in a queue are not neighbours across the road.
            places = np.arange(lanes) + 0.5 if name == "car" else np.arange(lanes + 1.0)
            across = np.r_[places[::2], places[1::2]][number % len(places)] / lanes - 0.5
            width = self._width[np.minimum((x / length * len(self._width)).astype(int), len(self._width) - 1)]
            shapes.set_data(x, 0.88 * across * width)
        for light, signal in zip(self._lights, self._scenario.signal, strict=True):
            light.set_color(SIGNAL_RED if timetable.is_red(signal, self._frames.time[index]) else SIGNAL_GREEN)
        return [*self._shapes.values(), *self._lights]
