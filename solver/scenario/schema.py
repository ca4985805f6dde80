"""The keys of a scenario: those of a problem, and the model that solves it."""

from typing import Any, Literal

from solver.elements.element import Element
from solver.inputs.fields import Text, derived
from solver.inputs.traffic import ByClass
from solver.inputs.view import View
from solver.models import MODELS
from solver.models.model import Model
from solver.problem import Problem


@derived
def _by_class_within(element: Element) -> tuple[tuple[str, ByClass], ...]:
    return tuple((f".{key}", value) for key, value in element if isinstance(value, ByClass))


class Schema(Problem):
    format: Literal[1, 2] = 1
    title: Text = ""
    description: Text = ""
    model: Literal["paper", "coupled"] = "paper"
    view: View = View()
    option: tuple[Any, ...] = ()  # of scenario.Option; no result depends on them

    @property
    def equations(self) -> Model:
        """The model, applied to this scenario."""
        return MODELS[self.model](self)

    def equations_at(self, time: float) -> Model:
        """The same for a run that has come to `time`: it knows nothing yet of later edits."""
        return MODELS[self.model](self, time)

    def tables_by_class(self) -> dict[str, ByClass]:
        """Every table that has keys for each class, by its dotted key."""
        found = dict(self)
        for table, number, element in self.numbered(Element):
            found[f"{table}.{number}"] = element
            for ending, value in _by_class_within(element):
                found[f"{table}.{number}{ending}"] = value
        return {key: value for key, value in found.items() if isinstance(value, ByClass)}

    @property
    def scheme(self) -> str:
        return self.equations.scheme
