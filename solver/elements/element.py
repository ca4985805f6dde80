"""What can stand on the road. An element derives from the kind of effect that it has, such as Gate or WidthChange.

The solver, the forms, the handles, sweeps and figures know only these kinds, so a new element needs no code there.
"""

import math
from collections.abc import Iterator
from itertools import count, takewhile
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from solver.errors import ScenarioError
from solver.inputs.fields import Number, Section, Text
from solver.inputs.profiles import Array
from solver.inputs.road import LONGEST_ROAD, Grid

_NARROWEST = 0.001  # m


class Element(Section):
    """One [[table]] of a scenario."""

    places: ClassVar[tuple[str, ...]]  # the keys that are positions along the road, in order
    acts: ClassVar[bool] = True  # whether it changes the traffic, which not every model allows
    icon: ClassVar[str]  # a file in resources/icons; without one, it has no tool or handle above the drawing
    shortcut: ClassVar[str] = ""  # the key that picks its tool in the window
    for_streets: ClassVar[bool] = False  # its tool is not offered on a ring

    name: Text = Field(default="", title="Name", description="Shown on the plan and in reports.")

    @classmethod
    def placed(cls, grid: Grid, *places: float) -> dict[str, Any]:
        """The keys of a new one that the user puts at these places."""
        return dict(zip(cls.places, places, strict=True))

    @property
    def positions(self) -> list[float]:
        return [getattr(self, key) for key in self.places]

    @property
    def caption(self) -> str:
        """A few words for its handle, in place of the icon."""
        return ""

    def check(self, grid: Grid, duration: float) -> None:
        """Raise a ScenarioError, with the key at fault, if it does not fit this road or run."""
        if (last := self.positions[-1]) > grid.length:
            raise ScenarioError(f"{last:g} m is beyond the end of the {grid.length:g} m road", self.places[-1])

    def applies_to(self, direction: str) -> bool:
        """Whether traffic in this direction, "forward" or "opposite", meets it."""
        return direction == "forward"

    def mirrored(self, length: float) -> Self:
        """As the opposite direction meets it, with positions counted from the other end."""
        return self.model_copy(update=dict(zip(self.places, (length - x for x in self.positions[::-1]), strict=True)))

    def shifted(self, time: float) -> dict[str, Any]:
        """The keys to change when `time` becomes the start of the run."""
        return {key: round(getattr(self, key) - time, 9) for key, number in self.numbers().items() if number.instant}

    def worth_varying(self) -> list[str]:
        """The keys to offer for a sweep."""
        return [key for key in self.numbers() if isinstance(getattr(self, key), float)]

    def sweep_range(self, key: str, grid: Grid) -> tuple[float, float] | None:
        """A first range over which to vary one of its keys; None for one around the present value."""
        return None

    def room_for(self, key: str, grid: Grid) -> tuple[float, float]:
        """The values of `key`, its own or one of the road's, with which it still fits."""
        return (self.positions[-1], np.inf) if key == "road.length" else (0.0, np.inf)


class Point(Element):
    """An element at one cell face."""

    places = ("position",)
    position: Annotated[float, Number("Position", "m", 0, LONGEST_ROAD, "It snaps to the nearest cell face.")]

    def sweep_range(self, key: str, grid: Grid) -> tuple[float, float] | None:
        return (0.1 * grid.length, 0.9 * grid.length) if key == "position" else None


class Stretch(Element):
    """An element that covers some cells."""

    places = ("start", "end")
    start: Annotated[float, Number("Start", "m", 0, LONGEST_ROAD, "Where it begins.")]
    end: Annotated[float, Number("End", "m", 0, LONGEST_ROAD, "Where it ends.")]

    def cells(self, grid: Grid) -> slice:
        """The cells that it covers."""
        return grid.cells_between(self.start, self.end)

    def check(self, grid: Grid, duration: float) -> None:
        super().check(grid, duration)
        if self.end <= self.start:
            raise ScenarioError(f"must lie after the start, {self.start:g} m", "end")

    def room_for(self, key: str, grid: Grid) -> tuple[float, float]:
        middle = 0.5 * (self.start + self.end)
        return {"start": (0.0, middle), "end": (middle, grid.length)}.get(key) or super().room_for(key, grid)


class OneWay(Element):
    """An element that may belong to either direction."""

    direction: Literal["forward", "opposite", "both"] = Field(
        default="forward", title="Direction", description="The traffic that it applies to."
    )

    def applies_to(self, direction: str) -> bool:
        return self.direction in (direction, "both")

    def mirrored(self, length: float) -> Self:
        return super().mirrored(length).model_copy(update={"direction": "forward"})


class Timed(OneWay, Stretch):
    """A stretch that may hold only for a time, and again and again."""

    from_time: Annotated[float, Number("From", "s", -1e9, 1e9, "When it begins.", instant=True)] = 0.0
    until_time: Annotated[
        float, Number("Until", "s", -1e9, 1e9, "When it ends; inf is never.", word="inf", instant=True)
    ] = math.inf
    every: Annotated[float, Number("Repeat every", "s", 0, 1e9, "From one beginning to the next; 0 is once.")] = 0.0

    @property
    def is_permanent(self) -> bool:
        return self.from_time <= 0 and self.until_time == math.inf

    def spells(self, since: float) -> Iterator[tuple[float, float]]:
        """The start and end of each time that it holds, in order, from those that end after `since`."""
        first = max(int((since - self.until_time) // self.every), 0) if self.every else 0
        for number in count(first) if self.every else [0]:
            if (end := self.until_time + number * self.every) > since:
                yield self.from_time + number * self.every, end

    def holds_at(self, time: float) -> bool:
        """Whether it is in force from this time on."""
        return next(self.spells(time), (math.inf,))[0] <= time

    def next_change(self, time: float) -> float:
        """When it next begins or ends after this time; inf if never."""
        return next((edge for spell in self.spells(time) for edge in spell if edge > time), math.inf)

    def check(self, grid: Grid, duration: float) -> None:
        super().check(grid, duration)
        if self.until_time <= self.from_time:
            raise ScenarioError(f"must lie after from_time, {self.from_time:g} s", "until_time")
        if self.every and self.every <= self.until_time - self.from_time:
            raise ScenarioError("must be 0, or longer than the time from from_time to until_time", "every")

    def shifted(self, time: float) -> dict[str, Any]:
        return {} if self.is_permanent else super().shifted(time)

    def worth_varying(self) -> list[str]:
        idle = {"from_time": self.is_permanent, "until_time": self.until_time == math.inf, "every": not self.every}
        return [key for key in super().worth_varying() if not idle.get(key)]


class Gauge(Point):
    """Counts what passes its face."""

    acts = False


class Gate(Point):
    """Lets nothing of the classes that it stops through its face while it is closed."""

    def closures(self, since: float) -> Iterator[tuple[float, float]]:
        """The start and end of each time that it is closed, in order, from those that end after `since`."""
        raise NotImplementedError

    def stop_lines(self, grid: Grid) -> list["Gate"]:
        """The gates that traffic meets, if classes stop at different places or times. The first is at its position."""
        return [self]

    def stops(self, name: str) -> bool:
        """Whether the class `name` must stop when it is closed."""
        return True

    def is_closed(self, time: Array | float) -> NDArray[np.bool_]:
        """Whether it is closed at each time."""
        time = np.asarray(time)
        edges = [edge for closure in self.closures_within(time.min(), time.max() + 1e-9) for edge in closure]
        return np.searchsorted(edges, time, side="right") % 2 == 1

    def closures_within(self, start: float, end: float) -> Iterator[tuple[float, float]]:
        """The closures, cut to the time from `start` to `end`."""
        for closes, opens in takewhile(lambda closure: closure[0] < end, self.closures(start)):
            if opens > start:
                yield max(closes, start), min(opens, end)


class WidthChange(Timed):
    """Gives its cells another width. Where several overlap, the narrowest holds."""

    width: Annotated[float, Number("Width", "m", 0, 1000, "The road's width here; 0 closes it.", slider=(0.5, 20, 0.1))]

    @property
    def caption(self) -> str:
        return f"{self.width:g} m wide" if self.width else "closed"

    @property
    def takes_hold(self) -> bool:
        """Whether it may find vehicles in its way, and so comes into force only as they leave."""
        return not self.is_permanent or self.width < _NARROWEST
