"""How a parameter is declared. Forms, validation and `--set` all read these declarations."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, PlainValidator
from pydantic.fields import FieldInfo
from pydantic.functional_validators import BeforeValidator

from solver.scenario import profiles
from solver.scenario.profiles import Profile

DENSEST, FASTEST, BUSIEST = 1000.0, 200.0, 1000.0  # the most in a profile: veh/m, m/s and veh/s


class Section(BaseModel):
    """A table of the scenario file."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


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

    def check(self, value: Any) -> Any:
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
    return next((item for item in field.metadata if isinstance(item, Number)), None)


def _speed_profile(value: Any) -> Any:
    if isinstance(value, str):
        if value != "equilibrium":
            raise ValueError(f'must be "equilibrium", a number or a list of [x, value] points, not {value!r:.40}')
        return value
    return profiles.checked(value, FASTEST)


DensityProfile = Annotated[Profile, PlainValidator(partial(profiles.checked, most=DENSEST))]
FlowProfile = Annotated[Profile, PlainValidator(partial(profiles.checked, most=BUSIEST))]
SpeedProfile = Annotated[Profile | Literal["equilibrium"], PlainValidator(_speed_profile)]
Text = Annotated[str, Field(strict=True, max_length=10_000)]
