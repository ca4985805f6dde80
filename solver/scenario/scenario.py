"""The scenario: one run, completely described."""

from collections.abc import Iterable
from typing import Any, NamedTuple, Self

from pydantic import field_validator, model_validator

from solver import limits
from solver.elements import ELEMENTS
from solver.errors import ScenarioError
from solver.inputs.fields import derived
from solver.scenario import formats, keys, validation
from solver.scenario.schema import Schema


class Option(NamedTuple):
    """A named variant that is kept with a scenario. It is whole, so no change to that scenario reaches it."""

    name: str
    scenario: "Scenario"


def _option(given: Any, taken: set[str]) -> Option:
    if not isinstance(given, Option | dict):
        raise ScenarioError("must be a table of keys")
    name = given.name if isinstance(given, Option) else given.get("name")
    if not (isinstance(name, str) and name.strip() and len(name) <= limits.OPTION_NAME):
        raise ScenarioError(f"must be text of 1 to {limits.OPTION_NAME} letters", "name")
    if name in taken:
        raise ScenarioError(f'another option is called "{name}"', "name")
    taken.add(name)
    if isinstance(given, Option):
        return Option(name, given.scenario.with_options(()))
    if "option" in given:
        raise ScenarioError("an option cannot have options of its own", "option")
    return Option(name, build({key: value for key, value in given.items() if key != "name"}))


class Scenario(Schema):
    """A complete, valid description of one run. Build one with `solver.load`; derive others with `updated`."""

    @field_validator("option", mode="plain")
    @classmethod
    def _options(cls, given: Any) -> tuple[Option, ...]:
        if not isinstance(given, list | tuple):
            raise ScenarioError("must be written as [[option]] tables")
        if len(given) > limits.KEPT_OPTIONS:
            raise ScenarioError(f"a scenario keeps at most {limits.KEPT_OPTIONS} options")
        options, taken = [], set[str]()
        for number, each in enumerate(given):
            try:
                options.append(_option(each, taken))
            except ScenarioError as error:
                raise ScenarioError(error.reason, f"{number}.{error.key}".rstrip("."), error.place) from None
        return tuple(options)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        validation.check_traffic(self)
        self.__dict__["format"] = formats.format_of(self)  # it follows from the keys in use
        return self

    def to_dict(self) -> dict[str, Any]:
        """The scenario as the tables of its file. What is absent or left to its default choice is left out."""
        options = [{"name": name, **scenario.to_dict()} for name, scenario in self.option]
        return formats.tables_of(self) | ({"option": options} if options else {})

    def with_options(self, options: Iterable[tuple[str, "Scenario"]]) -> "Scenario":
        """The same scenario, keeping these named variants in place of those that it has."""
        if (wanted := tuple(Option(*each) for each in options)) == self.option:
            return self
        changed = self.model_copy(update={"option": self._options(wanted)})
        return changed.model_copy(update={"format": formats.format_of(changed)})

    def updated(self, changes: dict[str, Any]) -> "Scenario":
        """A validated copy with dotted keys changed, such as {"road.width": 7}. None removes a key.

        A table, such as {"car": {"max_speed": 12}}, changes only the keys that it names.
        """
        tables = formats.tables_to_change(self, keys.reached_by(changes))  # the other elements need no second check
        return build(keys.apply_changes(tables | {"option": self.option}, changes))

    @derived
    def opposite_direction(self) -> "Scenario":
        """The opposite direction as a scenario of its own. It starts empty, and positions count from the far end."""
        if self.opposite is None:
            raise ScenarioError("the scenario has no opposite direction", "opposite")
        elements = {
            name: [each.mirrored(self.road.length) for each in getattr(self, name) if each.applies_to("opposite")]
            for name in ELEMENTS
        }
        tables = keys.apply_changes(
            formats.tables_of(self), dict.fromkeys(("initial", "inflow", "outflow", "opposite"))
        )
        return build(keys.apply_changes(tables, {"initial.total_density": 0.0, "inflow": self.opposite, **elements}))


def build(tables: dict[str, Any]) -> Scenario:
    """The scenario with the tables of a file, or a ScenarioError that names the key at fault."""
    formats.check_readable(tables)
    return validation.validated(Scenario, tables)
