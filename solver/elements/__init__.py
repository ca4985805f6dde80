"""The things that can stand on the road, one to a file."""

from functools import cache
from typing import Annotated, TypeVar, get_args

from pydantic import Field

from solver import limits
from solver.elements.detector import Detector
from solver.elements.edit import Edit
from solver.elements.element import Element
from solver.elements.motorcycle_lane import MotorcycleLane
from solver.elements.narrowing import Narrowing
from solver.elements.side_road import SideRoad
from solver.elements.signal import Signal
from solver.elements.speed_limit import SpeedLimit
from solver.inputs.fields import Section, derived

Kind = TypeVar("Kind", bound=Element)
Many = Annotated[tuple[Kind, ...], Field(max_length=limits.FEATURES)]


class RoadElements(Section):
    """A new element is a line here. Its name is that of its [[table]] in files."""

    detector: Many[Detector] = ()
    signal: Many[Signal] = ()
    narrowing: Many[Narrowing] = ()
    speed_limit: Many[SpeedLimit] = ()
    motorcycle_lane: Many[MotorcycleLane] = ()
    side_road: Many[SideRoad] = ()
    edit: Many[Edit] = ()

    @derived
    def elements(self, kind: type[Kind]) -> list[Kind]:
        """All of this kind, such as Gate, that forward traffic meets, in the order of their tables."""
        return [element for _, _, element in self.numbered(kind) if element.applies_to("forward")]

    @derived
    def numbered(self, kind: type[Kind]) -> list[tuple[str, int, Kind]]:
        """All of this kind in either direction, each after the name of its table and its number there."""
        return [(name, number, each) for name in _tables(kind) for number, each in enumerate(getattr(self, name))]


@cache
def _tables(kind: type[Element]) -> list[str]:
    return [name for name, each in ELEMENTS.items() if issubclass(each, kind)]


ELEMENTS: dict[str, type[Element]] = {
    name: get_args(field.annotation)[0] for name, field in RoadElements.model_fields.items()
}
