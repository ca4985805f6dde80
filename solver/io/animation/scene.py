"""The animation's picture. What stands still is drawn once; each frame draws only what moves."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from solver import style, units
from solver.clock import moment
from solver.io.animation.gif import Pixels
from solver.io.animation.road import RoadStrip
from solver.io.canvas import add_legend
from solver.io.figures.marks import SIGNAL_GREEN, SIGNAL_RED, mark_features
from solver.io.figures.plots import line_of, plot_map, short_title
from solver.io.figures.sketch import AnimationSketch
from solver.io.naming import method_of
from solver.io.road_marks import BLOCKED, LIMITED, MOTORCYCLES_ONLY
from solver.io.vehicle_shapes import ASPHALT, PAINT, parts_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FUTURE = "#f0f0f0"
_TINT = 0.14
_MOST_MAPS = 3  # with more classes, one map shows the occupancy of all
_LINES = {"motorcycle": 2.1, "car": 1.3}  # the lower curve is wider, and so shows where the two are equal


def palette(classes: tuple[str, ...]) -> Pixels:
    """The map's colours, and the shades in which text and curves meet the page."""
    from matplotlib import colormaps
    from matplotlib.colors import to_rgb

    white, colours = np.ones(3), {name: look.colour for name, look in style.looks_of(classes).items()}
    inks = [np.array(to_rgb(colour)) for colour in (*colours.values(), SIGNAL_RED)]
    tints = [white + _TINT * (ink - white) for ink in inks[:2]]
    shades = [
        np.linspace(white, 0, 18),
        *(np.linspace(ink, white, 5, endpoint=False) for ink in inks),
        [
            *tints,
            tints[0] + _TINT * (inks[1] - tints[0]),
            *map(to_rgb, (SIGNAL_GREEN, PAINT, _FUTURE, style.OFF_SCALE_COLOURS["density"])),
        ],
        [to_rgb(colour) for colour in (MOTORCYCLES_ONLY, BLOCKED, LIMITED)],
        *(np.linspace(ink, to_rgb(ASPHALT), 4) for ink in inks[:-1]),
        [to_rgb(colour) for colour in {part.colour: 0 for each in colours.items() for part in parts_of(*each, True)}],
    ]
    inked: Any = np.vstack(shades)  # type: ignore[arg-type]
    mapped = colormaps[style.COLOUR_MAPS["density"]](np.linspace(0, 1, min(128, 255 - len(inked))))[:, :3]
    return np.round(255 * np.vstack([mapped, inked])).astype(np.uint8)


class Scene:
    def __init__(self, figure: "Figure", sketch: AnimationSketch, system: str) -> None:
        from matplotlib.backends.backend_agg import FigureCanvasAgg

        self._figure, self._canvas, self._sketch, self._system = figure, FigureCanvasAgg(figure), sketch, system
        self._frames = frames = sketch.snapshots
        self._names, self._looks = frames.scenario.classes_that_count(), style.looks_of(frames.scenario.classes)
        rows = figure.add_gridspec(2, 1, height_ratios=(1.5, 1))
        along: Any = rows[0].subgridspec(3, 1, height_ratios=(1.15, 1.1, 0.75)).subplots(sharex=True)
        road, density, speed = along
        self._curves: dict[tuple[str, str], Any] = {}
        self._fills: dict[str, Any] = {}
        self._add_profiles(density, "density")
        self._add_profiles(speed, "speed")
        speed.set(xlim=(0, frames.scenario.road.length), xlabel=style.POSITION_LABEL)
        figure.align_ylabels([density, speed])
        self._road = RoadStrip(road, frames, sketch.beside_edits)
        mapped = self._names if len(self._names) <= _MOST_MAPS else [""]
        places = rows[1].subgridspec(1, len(mapped))
        self._maps = [figure.add_subplot(places[column]) for column in range(len(mapped))]
        for axes, name in zip(self._maps, mapped, strict=True):
            title = plot_map(axes, sketch.means, name, "density" if name else "occupancy", system)
            title = title if len(mapped) < _MOST_MAPS else short_title(name)
            axes.set_title(title, loc="left", color=self._looks[name].colour if name else "black")
            axes.set_facecolor(_FUTURE)
        add_legend(figure, columns=7, note=method_of(frames.scenario))
        self._decimals = max(0, -math.floor(math.log10(sketch.interval)))
        self._clock = figure.text(1, 1.05, "", ha="right", va="bottom", size=9, transform=road.transAxes, animated=True)
        self._draw_backgrounds()

    def _add_profiles(self, axes: "Axes", quantity: str) -> None:
        scale, ends = units.unit_of(quantity, self._system).per_si, [0.0]
        for name in self._names:
            row, colour = self._sketch.outlined.index((name, quantity)), self._looks[name].colour
            curves = np.array([fields[row] for _, fields in self._sketch.outlines])
            ends += [float(end(curves, initial=0.0)) * scale for end in (np.nanmin, np.nanmax)]
            line: dict[str, Any] = {"linewidth": _LINES.get(name), "label": style.CLASS_NAMES[name], "animated": True}
            (self._curves[name, quantity],) = axes.plot([], [], **line | line_of(self._looks[name], curves.shape[1]))
            if quantity == "density" and name in _LINES:
                (self._fills[name],) = axes.fill([0], [0], facecolor=colour, alpha=_TINT, animated=True)
        mark_features(axes, self._frames.scenario)
        label = units.axis_label(quantity, self._system).replace(" (", "\n(")
        axes.set(ylim=(1.06 * min(ends), 1.06 * max(ends) or 1.0), ylabel=label)
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="y", color=_FUTURE, linewidth=0.6)
        axes.set_axisbelow(True)

    def _draw_backgrounds(self) -> None:
        """The picture with full maps, and with empty ones. A frame takes its past from the first."""
        self._figure.draw_without_rendering()
        self._figure.set_layout_engine("none")
        self._road.fit()
        self._canvas.draw()
        self._full = np.array(self._canvas.buffer_rgba())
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
        for (name, quantity), values in zip(self._sketch.outlined, fields, strict=True):
            values = np.pad(values, 1, mode="edge") * units.unit_of(quantity, self._system).per_si
            self._curves[name, quantity].set_data(x, values)
            if quantity == "density" and name in self._fills:
                self._fills[name].set_xy(np.column_stack([np.pad(x, 1, mode="edge"), np.pad(values, 1)]))
        self._clock.set_text(moment(self._frames.scenario.run.clock_start, time[index], f".{self._decimals}f"))
        for artist in (*self._fills.values(), *self._curves.values(), *self._road.artists_at(index), self._clock):
            self._figure.draw_artist(artist)
        return pixels
