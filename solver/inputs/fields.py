"""How a parameter is declared. Forms, validation and `--set` all read these declarations."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Annotated, Any, Literal, TypeVar, cast

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, PlainValidator
from pydantic.fields import FieldInfo
from pydantic.functional_validators import BeforeValidator

from solver.inputs import formulas, profiles
from solver.inputs.formulas import Formula
from solver.inputs.profiles import Profile

DENSEST, FASTEST, BUSIEST = 1000.0, 200.0, 1000.0  # the most in a profile: veh/m, m/s and veh/s
_MOST_ANSWERS = 100  # that one table keeps

Derived = TypeVar("Derived", bound=Callable[..., Any])


class Section(BaseModel):
    """A table of the scenario file."""

    __slots__ = ("_answers",)  # of `derived`; pydantic does not copy, compare or pickle a slot
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def value(self, key: str) -> Any:
        """The value of a key, or None if this table lacks it."""
        return self.__dict__[key] if key in self.__dict__ else (self.__pydantic_extra__ or {}).get(key)

    @classmethod
    def numbers(cls) -> dict[str, "Number"]:
        """The declarations of its numeric keys."""
        return {key: number for key, field in cls.model_fields.items() if (number := declared_number(field))}


def derived(function: Derived) -> Derived:
    """Keeps what a function of a table returns, since a table never changes. Each caller gets its own list or dict."""

    @wraps(function)
    def answer(table: Section, *arguments: Any, **named: Any) -> Any:
        try:
            answers = object.__getattribute__(table, "_answers")
        except AttributeError:
            object.__setattr__(table, "_answers", answers := {})
        if (found := answers.get(key := (function, arguments, *named.items()), answers)) is answers:
            if len(answers) >= _MOST_ANSWERS:
                answers.clear()
            found = answers[key] = function(table, *arguments, **named)
        return found.copy() if isinstance(found, list | dict) else found

    return cast(Derived, answer)


@dataclass(frozen=True)
class Number:
    """A numeric key. `unit` is a plain unit, or density, speed or flow, which follow the chosen system."""

    label: str
    unit: str
    least: float
    most: float
    help: str
    symbol: str = ""
    word: str = ""  # "auto" or "inf", where that is allowed in place of a number
    whole: bool = False
    slider: tuple[float, float, float] | None = None  # its low end, high end and step, if the form is to have one
    instant: bool = False  # a time on the run's clock, which shifts when a run is continued from a frame

    def check(self, value: Any) -> Any:
        """`value` as this key's number or word, or a ValueError that says why not."""
        if self.word and value in (self.word, np.inf if self.word == "inf" else self.word):
            return np.inf if self.word == "inf" else self.word
        otherwise = f", or {self.word}" if self.word else ""
        if isinstance(value, bool) or not isinstance(value, int | float | np.integer | np.floating):
            raise ValueError(f"must be a number{otherwise}, not {value!r:.40}")
        if not self.least <= value <= self.most:
            raise ValueError(f"must be from {self.least:,.10g} to {self.most:,.10g}{otherwise}, not {value!s:.40}")
        if self.whole and value != int(value):
            raise ValueError(f"must be a whole number, not {value}")
        return int(value) if self.whole else float(value)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        return BeforeValidator(self.check).__get_pydantic_core_schema__(source, handler)


def declared_number(field: FieldInfo) -> Number | None:
    """The declaration of a numeric key; None for any other."""
    return next((item for item in field.metadata if isinstance(item, Number)), None)


@dataclass(frozen=True)
class Curve:
    """A key that holds a profile: a number, points or a formula, over "x" or over "t"."""

    variable: str
    most: float
    word: str = ""  # allowed in place of a profile

    def check(self, value: Any) -> Any:
        """`value` as this key's profile or word, or a ValueError that says why not."""
        if not isinstance(value, str):
            return profiles.checked(value, self.most)
        if self.word and value.strip().isalpha() and len(value) > 2 and value != self.word:
            raise ValueError(f'must be "{self.word}", a number, [x, value] points or a formula, not {value!r:.40}')
        return value if value and value == self.word else formulas.checked(value, self.variable)


DENSITY, SPEED, FLOW = Curve("x", DENSEST), Curve("x", FASTEST, "equilibrium"), Curve("t", BUSIEST)
END_SPEED = Curve("t", FASTEST)
EndSpeedProfile = Annotated[Profile | Formula, PlainValidator(END_SPEED.check)]
DensityProfile = Annotated[Profile | Formula, PlainValidator(DENSITY.check)]
FlowProfile = Annotated[Profile | Formula, PlainValidator(FLOW.check)]
SpeedProfile = Annotated[Profile | Formula | Literal["equilibrium"], PlainValidator(SPEED.check)]
Text = Annotated[str, Field(strict=True, max_length=10_000)]
