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
    from matplotlib.lines import Line2D

ROAD_COLOURS = _ASPHALT, _VERGE, _GREEN, _GLASS = "#2b3038", "#c8c8c8", "#2ecc71", "#c4e3f8"
_MOST_SHAPES = 300  # of each class
_LANE_WIDTH = 2.0  # m; the models have no lanes, so these only keep the shapes apart
_SHAPES = {"motorcycle": (3, 5, 8), "car": (7, 7, 20)}  # pixels: breadth, least length and greatest length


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

        axes.stairs(self._width / 2, grid.faces(averaged), baseline=-self._width / 2, fill=True, color=_ASPHALT)
        for detector in scenario.detector:
            axes.axvline(grid.snapped(scenario, detector.position), color=_VERGE, linewidth=0.8, linestyle=":")
        axes.set(facecolor=_VERGE, ylim=(-0.5, 0.5), yticks=[])
        axes.tick_params(bottom=False, labelbottom=False)
        axes.spines[:].set_visible(False)
        each = "" if self._stride == 1 else f", a shape for every {self._stride:,} vehicles"
        axes.set_title(f"{'Ring road, unrolled' if scenario.road.ends == 'ring' else 'Road'}{each}", loc="left")
        self._shapes = {name: self._markers(style.CLASS_COLOURS[name]) for name in CLASSES}
        self._windscreens = self._markers(_GLASS)
        self._lights = [
            axes.axvline(grid.snapped(scenario, signal.position), linewidth=3, animated=True, clip_on=False)
            for signal in scenario.signal
        ]
        for light in self._lights:
            light.set_solid_capstyle("butt")

    def _markers(self, colour: str) -> "Line2D":
        look: dict[str, Any] = {"linestyle": "", "markeredgewidth": 0, "antialiased": False, "snap": True}
        return self._axes.plot([], [], color=colour, animated=True, **look)[0]

    def _shape(self, markers: "Line2D", front: int, back: int, breadth: int, bevel: int = 0) -> None:
        """A box from `front` to `back` pixels behind the nose, with its corners cut by `bevel`."""
        along, across = [front, front + bevel, back - bevel, back], breadth / 2 - np.array([bevel, 0, 0, bevel]) * 1.1
        # The nose is at the computed position, so that nobody seems to cross a red light.
        side = np.column_stack([-0.5 - np.array(along), across])
        corners: Any = np.vstack([side, side[::-1] * (1, -1), side[:1]])
        markers.set(marker=corners, markersize=2 * np.abs(corners).max() * 72 / self._axes.figure.dpi)

    def fit_shapes(self) -> None:
        """Once the layout is known. Shapes fill whole pixels, which keeps them crisp and the file small."""
        per_metre = self._axes.bbox.width / self._scenario.road.length
        for name, shapes in self._shapes.items():
            breadth, least, greatest = _SHAPES[name]
            length = int(np.clip(self._scenario.vehicle(name).length * per_metre - 1, least, greatest))
            self._shape(shapes, 0, length, breadth, bevel=int(name == "car"))
            if name == "car":
                self._shape(self._windscreens, length // 4, length // 4 + 1 + length // 12, breadth - 2)

    def artists_at(self, index: int) -> list["Artist"]:
        lanes, length = self._lanes, self._scenario.road.length
        for name, shapes in self._shapes.items():
            number, x = vehicles.on_road(self._frames, index, name, self._stride)
            # Cars keep to lanes and motorcycles to the gaps. Neighbours in a queue are not neighbours across the road.
            places = np.arange(lanes) + 0.5 if name == "car" else np.arange(lanes + 1.0)
            across = np.r_[places[::2], places[1::2]][number % len(places)] / lanes - 0.5
            width = self._width[np.minimum((x / length * len(self._width)).astype(int), len(self._width) - 1)]
            shapes.set_data(x, 0.9 * across * width)
        self._windscreens.set_data(*self._shapes["car"].get_data())
        for light, signal in zip(self._lights, self._scenario.signal, strict=True):
            light.set_color(SIGNAL_RED if timetable.is_red(signal, self._frames.time[index]) else _GREEN)
        return [self._shapes["car"], self._windscreens, self._shapes["motorcycle"], *self._lights]
