"""Lines that the window lays over a run, for a figure to show as well."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from solver import style
from solver.inputs.profiles import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DASHES = (":", "-.", (0, (1, 3)), (0, (6, 1, 1, 1, 1, 1)))


class Overlay(NamedTuple):
    label: str
    panel: str  # "density" or "speed" for a profile, or "map"
    name: str  # the class that it belongs to
    x: Array
    y: Array  # in SI units, with NaN between lines
    colour: str = ""  # by default the class's
    pale: bool = False
    ringed: bool = False


def draw_on_profile(
    axes: "Axes", overlays: Sequence[Overlay], quantity: str, per_si: float, classes: tuple[str, ...]
) -> None:
    """Each label gets a look of its own, and one entry in the legend."""
    lines = [each for each in overlays if each.panel == quantity]
    for number, label in enumerate(dict.fromkeys(each.label for each in lines)):
        look: dict[str, Any] = {"linestyle": _DASHES[number % len(_DASHES)], "linewidth": 0.9, "zorder": 4}
        own = [each for each in lines if each.label == label]
        if own[0].pale:
            look = {"linewidth": 2.6, "alpha": 0.45, "linestyle": (0, (2, 0.8)), "zorder": 2}
        elif own[0].ringed:
            look |= {"linestyle": "-", "linewidth": 0.6, "marker": "o", "markersize": 2.8, "markevery": 0.05}
            look |= {"markerfacecolor": "white", "markeredgewidth": 0.6}
        for each in own:
            axes.plot(each.x, each.y * per_si, color=each.colour or style.looks_of(classes)[each.name].colour, **look)
        axes.plot([], [], color=own[0].colour or "#555555", label=label, **look)


def draw_on_map(axes: "Axes", overlays: Sequence[Overlay], name: str, classes: tuple[str, ...]) -> None:
    """Draw the overlays that belong on the map of the class `name`."""
    from matplotlib.patheffects import withStroke

    rim = [withStroke(linewidth=1.1, foreground="#00000070")]  # so that a pale line shows in the legend too
    for each in overlays:
        if each.panel == "map" and each.name == name and len(each.x):
            colour = each.colour or style.looks_of(classes)[name].colour
            axes.plot(
                each.x,
                each.y,
                color=colour,
                linewidth=0.6,
                label=each.label,
                path_effects=rim,
                scalex=False,
                scaley=False,
            )
