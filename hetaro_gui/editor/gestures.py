"""What a press, a drag and a release on the road mean."""

from typing import Any, NamedTuple, Protocol

from hetaro_gui.editor.strokes import Stroke
from hetaro_gui.editor.targets import Target
from hetaro_gui.state.element_names import in_words
from solver import Scenario
from solver.elements import ELEMENTS
from solver.elements.element import Stretch
from solver.scenario import drawing


class Gesture(Protocol):
    text: str  # for the undo menu

    def changes(self, x: float, y: float) -> dict[str, Any]:
        """The keys to change, with the pointer now at position x and value y."""


class Drawing:
    def __init__(self, scenario: Scenario, target: Target, tool: str, span: float, x: float, y: float) -> None:
        self.text = f"{tool} stroke"
        self._scenario, self._target = scenario, target
        self._limit = None if tool in ("smooth", "erase") else target.limit(scenario)[0]
        self._stroke = Stroke(tool, target.profile(scenario), target.blank(scenario), scenario.grid.faces, span, x, y)

    def changes(self, x: float, y: float) -> dict[str, Any]:
        self._stroke.move(x, y)
        points = self._stroke.points()
        held = points if self._limit is None else drawing.held_under(self._limit, *points)
        return self._target.stretch_changes(self._scenario, *held)


class Handle(NamedTuple):
    kind: str
    number: int
    keys: tuple[str, ...]  # the positions that dragging it moves


class Moving:
    def __init__(self, scenario: Scenario, handle: Handle, x: float) -> None:
        self.text = f"move {in_words(handle.kind)}"
        self._scenario, self._handle, self._grabbed = scenario, handle, x

    def changes(self, x: float, y: float) -> dict[str, Any]:
        scenario, (kind, number, keys) = self._scenario, self._handle
        feature, cell = getattr(scenario, kind)[number], scenario.cell_size
        places = [getattr(feature, key) for key in keys]
        least = feature.start + cell if keys == ("end",) else 0.0
        most = feature.end - cell if keys == ("start",) else scenario.road.length
        shift = min(max(x - self._grabbed, least - min(places)), most - max(places))
        if abs(shift) < 0.5 * cell:
            return {}
        moved = [scenario.grid.snapped(min(max(place + shift, 0.0), scenario.road.length)) for place in places]
        return {f"{kind}.{number}.{key}": place for key, place in zip(keys, moved, strict=True)}


class Placing:
    """A new feature: a click for a point, a drag for a stretch."""

    def __init__(self, scenario: Scenario, kind: str, x: float) -> None:
        self.text, self.kind = f"add {in_words(kind)}", kind
        self._scenario, self._first = scenario, x
        self._feature: dict[str, float] = {}

    def changes(self, x: float, y: float) -> dict[str, Any]:
        scenario = self._scenario
        kind, grid, places = ELEMENTS[self.kind], scenario.grid, [scenario.grid.snapped(x)]
        if issubclass(kind, Stretch):
            places = sorted(grid.snapped(place) for place in (self._first, x))
            if places[0] == places[1]:
                reach = max(0.05 * grid.length, grid.cell_size)
                places = [grid.snapped(min(max(x + by, 0), grid.length)) for by in (-reach, reach)]
        self._feature = kind.placed(grid, *places)
        return self.added_to(scenario)

    def added_to(self, scenario: Scenario) -> dict[str, Any]:
        return {self.kind: [*scenario.to_dict().get(self.kind, []), self._feature]}
