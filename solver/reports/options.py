"""Which options are compared, and the results of each."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from solver.analysis.street_tables import classes_shown
from solver.inputs import profiles
from solver.inputs.view import View
from solver.io.naming import title_of
from solver.reports.recording import Record
from solver.scenario import Scenario
from solver.scenario.scenario import Option

DRAFT = "Latest draft"
_NO_RESULT = {"title": "", "description": "", "view": View(), "option": (), "format": 2}


def same_street(one: Scenario, other: Scenario) -> bool:
    """Whether they differ only in what changes no result, such as the title."""
    return one.model_copy(update=_NO_RESULT) == other.model_copy(update=_NO_RESULT)


def own_title(scenario: Scenario) -> str:
    """Its title, unless that is a preset's and no longer true."""
    return scenario.title.strip() if title_of(scenario) == scenario.title else ""


def free_name(wanted: str, taken: Iterable[str]) -> str:
    """`wanted`, with a number if another option has that name."""
    taken = set(taken)
    return next(name for n in count(1) if (name := wanted if n == 1 else f"{wanted} ({n})") not in taken)


def with_kept(named: Iterable[tuple[str, Scenario]]) -> list[Option]:
    """Each scenario after the options that it keeps. It is left out if it is the same as one of them."""
    found: dict[str, Scenario] = {}
    for name, scenario in named:
        is_kept = any(same_street(scenario, each.scenario) for each in scenario.option)
        for wanted, each in [*scenario.option, *([] if is_kept else [(name, scenario.with_options(()))])]:
            found[free_name(wanted, found)] = each
    return [Option(*each) for each in found.items()]


def short(name: str, letters: int = 48) -> str:
    """A name where it is repeated. The list of options gives it whole."""
    return name if len(name) <= letters else f"{name[: letters - 1].rstrip()}…"


def letter_of(index: int) -> str:
    """A to Z, and then AA, AB and so on."""
    return (letter_of(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def directions_of(scenario: Scenario) -> dict[str, Scenario]:
    """Each direction as a scenario of its own, by its name."""
    return {"Forward": scenario} | ({"Opposite": scenario.opposite_direction()} if scenario.opposite else {})


def mean_demand(direction: Scenario, name: str, entry: int, start: float, end: float) -> float:
    """Of one class, at the entrance or a side road, in veh/s."""
    return float(profiles.cell_averages(direction.demand_profile(name, entry), np.array([start, end]))[0])


@dataclass(frozen=True, eq=False)
class Compared:
    """One option that has been run."""

    letter: str
    name: str
    scenario: Scenario
    records: dict[str, Record]  # by direction
    cross_delay: float | None  # veh·s on the cross streets, if they have demand

    @property
    def label(self) -> str:
        return f"{self.letter}. {self.name}"

    @property
    def period(self) -> tuple[float, float]:
        """The part of the run that results are for."""
        return self.scenario.run.warm_up, self.scenario.run.duration

    @cached_property
    def directions(self) -> dict[str, Scenario]:
        return directions_of(self.scenario)

    @cached_property
    def classes(self) -> list[str]:
        return classes_shown(self.scenario)

    @cached_property
    def warnings(self) -> list[str]:
        return [
            text if direction == "Forward" else f"In the opposite direction: {text}"
            for direction, record in self.records.items()
            for _, text in record.notices
        ]

    @cached_property
    def summary(self) -> dict[str, Any]:
        """As `hetaro run --summary` writes it."""
        summary = self.records["Forward"].summary | {"scenario": self.scenario.to_dict(), "warnings": self.warnings}
        if other := self.records.get("Opposite"):
            about = ("version", "scenario", "warnings")
            summary["opposite"] = {key: value for key, value in other.summary.items() if key not in about}
        return summary

    @cached_property
    def demand(self) -> dict[tuple[str, str], float]:
        """The vehicles that arrive in the period, side roads included, by direction and class."""
        start, end = self.period
        return {
            (side, name): (end - start) * sum(mean_demand(own, name, n, start, end) for n in range(len(own.entries)))
            for side, own in self.directions.items()
            for name in self.classes
        }

    def total(self, key: str, name: str | None = None, direction: str | None = None) -> float:
        """A figure of the summary, added up over all classes and both directions unless one is named."""
        records = [record for side, record in self.records.items() if direction in (None, side)]
        names = self.scenario.classes if name is None else [name]
        return sum(record.summary[each].get(key, 0.0) for record in records for each in names)

    def places(self, key: str) -> list[dict[str, Any]]:
        """The figures of the "signals" or the "incidents", in both directions."""
        return [each for record in self.records.values() for each in record.summary.get(key, ())]
