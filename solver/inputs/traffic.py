"""The tables [initial], [inflow] and [outflow]: the traffic on the road at the start, and at its two ends."""

import re
from typing import Annotated, Any, ClassVar, Self

from pydantic import ConfigDict, model_validator

from solver.errors import ScenarioError
from solver.inputs.fields import (
    DENSITY,
    END_SPEED,
    FLOW,
    SPEED,
    Curve,
    DensityProfile,
    EndSpeedProfile,
    FlowProfile,
    Number,
    Section,
    SpeedProfile,
)
from solver.inputs.formulas import Formula

_CONGESTED = ((0.0, 0.3), (130.0, 0.3), (130.0, 0.6), (180.0, 0.6), (180.0, 0.1))
_WAITING = Number("Waiting", "veh", 0, 1e12, "Vehicles already waiting at the entrance at the start.")


class ByClass(Section):
    """A table with keys for each class. Those of further classes, such as bus_density, follow the cars' pattern."""

    model_config = ConfigDict(extra="allow")
    endings: ClassVar[dict[str, Curve | Number]]  # what follows a class's name in a key

    @classmethod
    def split(cls, key: str) -> tuple[str, str] | None:
        """The class and the ending, if the key has that form."""
        return next(((key.removesuffix(ending), ending) for ending in cls.endings if key.endswith(ending)), None)

    def check_further_keys(self, classes: tuple[str, ...]) -> None:
        """Check their values, and put them in their proper form. A KeyError names one that belongs to no class."""
        extra = self.__pydantic_extra__ or {}
        for key, value in extra.items():
            if not (parts := self.split(key)) or parts[0] not in classes:
                raise KeyError(key)
            try:
                extra[key] = self.endings[parts[1]].check(value)
            except ValueError as error:
                raise ScenarioError(str(error), key, getattr(error, "place", None)) from None


class Traffic(ByClass):
    """Densities and speeds along the road. The total is that of motorcycles and cars."""

    endings: ClassVar = {"_density": DENSITY, "_speed": SPEED}
    total_density: DensityProfile | None = None
    motorcycle_density: DensityProfile | None = None
    car_density: DensityProfile | None = None
    motorcycle_speed: SpeedProfile | None = None
    car_speed: SpeedProfile | None = None

    @model_validator(mode="after")
    def _one_way_to_give_density(self) -> Self:
        if self.total_density is not None and (self.motorcycle_density, self.car_density) != (None, None):
            raise ValueError("give total_density, or motorcycle_density and car_density, but not both")
        return self


class Initial(Traffic):
    motorcycle_speed: SpeedProfile = "equilibrium"
    car_speed: SpeedProfile = "equilibrium"

    @model_validator(mode="before")
    @classmethod
    def _the_papers_case_unless_given(cls, data: Any) -> Any:
        if isinstance(data, dict) and all(
            value is None for key, value in data.items() if str(key).endswith("_density")
        ):
            return {**data, "total_density": _CONGESTED}
        return data


class OverTime(Section):
    """A table whose profiles are over time."""

    def shifted(self, time: float) -> dict[str, Any]:
        """The keys to change when `time` becomes the start of the run."""
        formulas = {
            key: re.sub(r"\bt\b", f"(t + {time:.12g})", each, flags=re.ASCII)  # or t² would be one word
            for key, each in self
            if isinstance(each, Formula)
        }
        return formulas | {
            key: [(at - time, flow) for at, flow in each] for key, each in self if isinstance(each, tuple)
        }


class Inflow(OverTime, ByClass):
    endings: ClassVar = {"_waiting": _WAITING, "": FLOW}
    total: FlowProfile | None = None
    motorcycle: FlowProfile | None = None
    car: FlowProfile | None = None
    motorcycle_waiting: Annotated[float, _WAITING] = 0.0
    car_waiting: Annotated[float, _WAITING] = 0.0

    @model_validator(mode="after")
    def _one_way_to_give_demand(self) -> Self:
        if self.total is not None and (self.motorcycle, self.car) != (None, None):
            raise ValueError("give total, or motorcycle and car, but not both")
        return self


class MainInflow(Inflow):
    """The demand at the entrance. Where the speed measured there is that of a queue, the queue takes its place."""

    endings: ClassVar = {"speed": END_SPEED, **Inflow.endings}
    speed: EndSpeedProfile | None = None

    @classmethod
    def split(cls, key: str) -> tuple[str, str] | None:
        return ("total", key) if key == "speed" else Inflow.split(key)


class Outflow(OverTime):
    """A measured exit: traffic leaves no faster than this."""

    speed: EndSpeedProfile
