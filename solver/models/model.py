"""What a model is. The rest of Hetaro asks these questions, and never which model it has."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Protocol

import numpy as np

from solver.elements.edit import Edit
from solver.explanation import Equations
from solver.inputs.profiles import Array
from solver.problem import Problem
from solver.stepping.march import Kernels
from solver.stepping.state import Notice, RunState


class Fields(Protocol):
    """The frames of a run, as [frame, cell] arrays."""

    @property
    def occupancy(self) -> Array: ...
    def field(self, name: str, quantity: str) -> Array: ...


class Unsolved(Exception):
    """There is no exact solution. The message says what to change to get one."""


class RiemannSystem(Protocol):
    """The exact waves of some classes that feel no others.

    A state holds the density and the speed of each class in turn. Waves are a table with rows of x/t and a state.
    """

    classes: tuple[str, ...]
    empty: Array

    def states(self, x: Array) -> Array:
        """The start's state at each position."""

    def between(self, left: Array, right: Array) -> Array:
        """The waves that leave a jump."""

    def queue(self, left: Array) -> Array:
        """The waves that leave a red light, upstream."""


class Model(ABC):
    """A model's equations, applied to one problem."""

    name: ClassVar[str]
    summary: ClassVar[str]
    schemes: ClassVar[tuple[str, ...]]  # the default comes first
    programs: ClassVar[dict[str, Kernels]]  # what the engines can run, by name; the default comes first
    keys: ClassVar[tuple[str, ...]]  # the keys and tables that only this model reads; a class's key has no table
    classes_interact: ClassVar[bool]
    has_overshoots: ClassVar[bool]  # whether a scheme leaves fronts of its own, which are no shocks
    describes_streets: ClassVar[bool]  # whether it has demand, signals and ends that can follow a measured day
    assumption: ClassVar[tuple[str, str]]  # a heading, and what a report says of the model

    def __init__(self, problem: Problem, time: float = np.inf) -> None:
        self.problem, self.time = problem, time  # edits after that time are not looked at
        self.scheme = problem.run.scheme or self.schemes[0]

    @property
    def groups(self) -> list[tuple[str, ...]]:
        """The classes, in groups that do not feel one another."""
        return [self.problem.classes] if self.classes_interact else [(name,) for name in self.problem.classes]

    @property
    def motorcycle_share(self) -> float:
        """The share δ with which uniform traffic is judged."""
        return self.problem.motorcycle_share

    @property
    def keeps_equilibrium(self) -> bool:
        """Whether traffic that starts at its equilibrium speed stays there."""
        return False

    @property
    def density_limit(self) -> float:
        """The most veh/m of all classes together, besides what the road's area allows."""
        return np.inf

    def highest_density(self, name: str) -> float:
        """The same for a class by itself, or for the "total"."""
        return np.inf

    def reads(self, key: str) -> bool:
        """Whether a key of a class has any effect."""
        return True

    # Running

    def check_keys(self) -> None:
        """Raise a ScenarioError if its keys do not go together."""
        return

    @abstractmethod
    def check_start(self) -> None:
        """Raise a ScenarioError if the start or an edit cannot be run."""

    @abstractmethod
    def longest_step(self) -> float:
        """Roughly the longest stable time step."""

    @abstractmethod
    def prepare(self) -> tuple[Any, list[str]]:
        """The working arrays of its kernels, with the start in slot 0, and warnings about the start."""

    @abstractmethod
    def apply(self, edit: Edit, run: RunState, work: Any) -> tuple[Any, list[str]]:
        """Put an edit into the present slot. Returns the working arrays, and warnings."""

    def set_road(self, work: Any, time: float) -> None:
        """Put in force what timed elements ask for from `time` on."""
        return

    @property
    def program(self) -> str:
        """The name of the program that runs this problem."""
        return self.scheme

    def notices(self, run: RunState, work: Any) -> list[Notice]:
        """What has gone wrong in a run so far."""
        return []

    # Equations

    @property
    @abstractmethod
    def explanation(self) -> Equations:
        """The equations, for people to read."""

    @abstractmethod
    def equilibrium_speed(self, name: str, occupancy: Array) -> Array:
        """The speed of the class in uniform traffic at this area occupancy."""

    @abstractmethod
    def highest_start_speed(self, name: str) -> float | None:
        """The fastest that the class may be drawn; None if that is its equilibrium speed."""

    @abstractmethod
    def pressure(self, fields: Fields, name: str) -> Array:
        """p in w = v + p."""

    @abstractmethod
    def fullness(self, fields: Fields, name: str) -> Array:
        """The occupancy that the class feels, as a part of a full road."""

    @abstractmethod
    def wave_speed(self, fields: Fields, name: str, cells: slice) -> Array:
        """The speed at which a small change in the class's density travels, in these cells."""

    @abstractmethod
    def slopes(self, name: str, total_density: float) -> tuple[float, float]:
        """dp/dρ and −dv_e/dρ in uniform traffic, along the total density. They decide its stability."""

    def joint_growth_rate(self, total_density: float, wavelength: Array) -> Array | None:
        """The growth of small waves (1/s), where the classes' own slopes cannot tell it one by one."""
        return None

    def stable_as_printed(self, pressure_slope: float, speed_slope: float) -> bool | None:
        """The verdict of the model's source, where that differs from the right one."""
        return None

    @abstractmethod
    def riemann_systems(self, present: list[str]) -> list[RiemannSystem]:
        """The exact solutions for the classes that are on the road. It may raise Unsolved."""
