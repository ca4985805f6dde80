"""The animation's picture. What stands still is drawn once; each frame draws only what moves."""

import itertools
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from solver import style, units
from solver.io.animation.gif import Pixels
from solver.io.animation.road import ROAD_COLOURS, RoadStrip
from solver.io.canvas import add_legend
from solver.io.figures.plots import SIGNAL_RED, mark_features, plot_map
from solver.io.figures.sketch import Sketch
from solver.scenario import CLASSES

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FIELDS = list(itertools.product(CLASSES, ("density", "speed")))  # in the order of Frames.cells
_FUTURE = "#f0f0f0"
_TINT = 0.14
_LINES = {"motorcycle": 2.1, "car": 1.3}  # the lower curve is wider, and so shows where the two are equal


def palette() -> Pixels:
    """The map's colours, and the shades in which text and curves meet the page."""
    from matplotlib import colormaps
    from matplotlib.colors import to_rgb

    white = np.ones(3)
    inks = [np.array(to_rgb(colour)) for colour in (*style.CLASS_COLOURS.values(), SIGNAL_RED)]
    tints = [white + _TINT * (ink - white) for ink in inks[:2]]
    shades = [
        colormaps[style.COLOUR_MAPS["density"]](np.linspace(0, 1, 128))[:, :3],
        np.linspace(white, 0, 18),
        *(np.linspace(ink, white, 5, endpoint=False) for ink in inks),
        [*tints, tints[0] + _TINT * (inks[1] - tints[0]), *map(to_rgb, (*ROAD_COLOURS, _FUTURE))],
    ]
    return np.round(255 * np.vstack(shades)).astype(np.uint8)  # type: ignore[arg-type]


class Scene:
    def __init__(self, figure: "Figure", sketch: Sketch, system: str) -> None:
        from matplotlib.backends.backend_agg import FigureCanvasAgg

        self._figure, self._canvas, self._sketch, self._system = figure, FigureCanvasAgg(figure), sketch, system
        self._frames = frames = sketch.means
        rows = figure.add_gridspec(2, 1, height_ratios=(1.5, 1))
        along: Any = rows[0].subgridspec(3, 1, height_ratios=(1.15, 1.1, 0.75)).subplots(sharex=True)
        road, density, speed = along
        self._curves: dict[tuple[str, str], Any] = {}
        self._fills: dict[str, Any] = {}
        self._add_profiles(density, "density")
        self._add_profiles(speed, "speed")
        speed.set(xlim=(0, frames.scenario.road.length), xlabel=style.POSITION_LABEL)
        figure.align_ylabels([density, speed])
        self._road = RoadStrip(road, frames)
        places = rows[1].subgridspec(1, 2)
        self._maps = [figure.add_subplot(places[column]) for column in range(2)]
        for axes, name in zip(self._maps, CLASSES, strict=True):
            axes.set_title(plot_map(axes, frames, name, "density", system), loc="left", color=style.CLASS_COLOURS[name])
            axes.set_facecolor(_FUTURE)
        add_legend(figure, columns=7)
        self._decimals = max(0, -math.floor(math.log10(sketch.interval)))
        self._clock = figure.text(1, 1.05, "", ha="right", va="bottom", size=9, transform=road.transAxes, animated=True)
        self._draw_backgrounds()
        self._road.fit_shapes()

    def _add_profiles(self, axes: "Axes", quantity: str) -> None:
        scale, ends = units.unit_of(quantity, self._system).per_si, [0.0]
        for name in CLASSES:
            row, colour = _FIELDS.index((name, quantity)), style.CLASS_COLOURS[name]
            ends += [float(end(fields[row])) * scale for _, fields in self._sketch.outlines for end in (np.min, np.max)]
            line = {"color": colour, "linewidth": _LINES[name], "label": style.CLASS_NAMES[name], "animated": True}
            (self._curves[name, quantity],) = axes.plot([], [], **line)  # type: ignore[arg-type]
            if quantity == "density":
                (self._fills[name],) = axes.fill([0], [0], facecolor=colour, alpha=_TINT, animated=True)
        mark_features(axes, self._frames.scenario)
        label = units.axis_label(quantity, self._system).replace(" (", "\n(")
        axes.set(ylim=(1.06 * min(ends), 1.06 * max(ends) or 1.0), ylabel=label)
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="y", color=_FUTURE, linewidth=0.6)
        axes.set_axisbelow(True)

    def _draw_backgrounds(self) -> None:
        """The picture with full maps, and with empty ones. A frame takes its past from the first."""
        self._canvas.draw()
        self._full = np.array(self._canvas.buffer_rgba())
        self._figure.set_layout_engine("none")
        for axes in self._maps:
            axes.images[0].set_visible(False)
        self._canvas.draw()
        self._empty = np.array(self._canvas.buffer_rgba())

    def picture(self, index: int) -> Pixels:
        """The sketch's frame at `index`, as RGBA. It is overwritten by the next call."""
        pixels, time = np.asarray(self._canvas.buffer_rgba()), self._frames.time
        pixels[:] = self._empty
        for axes in self._maps:
            box = axes.bbox
            rows = slice(round(len(pixels) - box.y0 - box.height * time[index] / time[-1]), round(len(pixels) - box.y0))
            past = rows, slice(int(box.x0), math.ceil(box.x1))
            pixels[past] = self._full[past]
        x, fields = self._sketch.outlines[index]
        x = np.r_[0, x, self._frames.scenario.road.length]
        for (name, quantity), values in zip(_FIELDS, fields, strict=False):
            values = np.pad(values, 1, mode="edge") * units.unit_of(quantity, self._system).per_si
            self._curves[name, quantity].set_data(x, values)
            if quantity == "density":
                self._fills[name].set_xy(np.column_stack([np.pad(x, 1, mode="edge"), np.pad(values, 1)]))
        self._clock.set_text(f"t = {time[index]:.{self._decimals}f} s")
        for artist in (*self._fills.values(), *self._curves.values(), *self._road.artists_at(index), self._clock):
            self._figure.draw_artist(artist)
        return pixels
