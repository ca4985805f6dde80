"""The animation's road from above, with vehicles carried by the computed speeds."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from solver.analysis.traffic import Placer, most_vehicles, vehicles_per_length, widest_of
from solver.elements.element import Gate, Gauge
from solver.io.figures.marks import SIGNAL_GREEN, SIGNAL_RED
from solver.io.road_marks import lasting_marks, marks_at
from solver.io.vehicle_shapes import ASPHALT, PAINT, parts_of
from solver.results import Frames
from solver.style import looks_of

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

_MOST_STRETCH = 1.4  # of the road's width against its length
_SIDE_ROAD = 9.0  # pixels of it that are shown at least
_KERB = 2.0  # pixels of asphalt beyond the road's width


class RoadStrip:
    """Call `fit` once the figure's layout is known."""

    def __init__(self, axes: "Axes", frames: Frames, past: Frames) -> None:
        scenario, cells = frames.scenario, frames.cells.shape[2]
        self._axes, self._scenario = axes, scenario
        # Vehicles are counted on the frames' own cells, which may have been averaged down.
        averaged = scenario.model_copy(update={"run": scenario.run.model_copy(update={"cells": cells})})
        self._frames, self._past = replace(frames, scenario=averaged), replace(past, scenario=averaged)
        axes.set_axis_off()
        axes.set_title("Ring road, unrolled" if scenario.road.ends == "ring" else "Road", loc="left")

    def fit(self) -> None:
        """Draw the road to scale."""
        from matplotlib.collections import PolyCollection

        axes, scenario, road = self._axes, self._scenario, self._scenario.road
        along = axes.bbox.width / road.length
        self._placer = placer = Placer(self._frames.scenario, vehicles_per_length(along, most_vehicles(self._frames)))
        verge = _SIDE_ROAD if scenario.side_faces() else _KERB
        across = min(_MOST_STRETCH * along * placer.per_length, (axes.bbox.height - 2 * verge) / widest_of(scenario))
        self._pixel = 1 / along, 1 / across
        axes.set_ylim(np.array([0.5, -0.5]) * axes.bbox.height / across)
        x, half = placer.outline[0], 0.5 * placer.outline[1] + _KERB / across
        axes.fill_between(x, -half, half, color=ASPHALT, linewidth=0)
        for patch in lasting_marks(scenario, placer.outline, self._pixel):
            axes.fill(patch.x, patch.side, color=patch.colour, linewidth=0)
        if placer.stride > 1:
            axes.set_title(f"{axes.get_title('left')}; each stands for {placer.stride:,} vehicles", loc="left")

        def crossing(position: float, **look: Any) -> Any:
            at = scenario.grid.snapped(position)
            edge = np.interp(at, x, half)
            return axes.plot([at, at], [-edge, edge], solid_capstyle="butt", scalex=False, **look)[0]

        for detector in scenario.elements(Gauge):
            crossing(detector.position, color=PAINT, linewidth=0.8, linestyle=":")
        self._lights = [
            crossing(each.position, linewidth=2, animated=True, clip_on=False) for each in scenario.elements(Gate)
        ]
        self._shapes = PolyCollection([], linewidths=0, animated=True, snap=False)
        axes.add_collection(self._shapes, autolim=False)

    def artists_at(self, index: int) -> list["Artist"]:
        """What moves, as it is in the frame `index`."""
        traffic, polygons, colours = self._placer.at(self._frames, index, self._past), list[Any](), list[Any]()
        placer, time = self._placer, self._frames.time[index]
        for patch in marks_at(self._scenario, placer.outline, self._pixel, time, placer.per_length):
            polygons.append(np.c_[patch.x, patch.side])
            colours.append(patch.colour)
        middle = np.c_[traffic.front - 0.5 * traffic.length, traffic.across]
        size, kind, queued = np.c_[traffic.length, traffic.width], traffic.kind, traffic.queued
        if self._scenario.road.ends == "ring":  # one that crosses the seam shows at both ends
            twice = np.flatnonzero(traffic.front < traffic.length)
            middle = np.r_[middle, middle[twice] + (self._scenario.road.length, 0)]
            size, kind, queued = (np.r_[each, each[twice]] for each in (size, kind, queued))
        for number, name in enumerate(self._placer.classes):
            for lit in (False, True):
                own = (kind == number) & (queued == lit)
                for points, colour in parts_of(name, looks_of(self._scenario.classes)[name].colour, lit):
                    polygons += list(middle[own, None] + size[own, None] * points)
                    colours += [colour] * int(own.sum())
        self._shapes.set(verts=polygons, facecolor=colours)
        for light, signal in zip(self._lights, self._scenario.elements(Gate), strict=True):
            red = signal.is_closed(self._frames.time[index])
            light.set(color=SIGNAL_RED if red else SIGNAL_GREEN, linestyle="-" if red else (0, (2, 1.5)))
        return [self._shapes, *self._lights]
