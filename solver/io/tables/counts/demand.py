"""What a count sheet gives: the demand of each class, and the balance that accounts for every vehicle."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from solver import style
from solver.clock import DAY, clock_time
from solver.errors import ScenarioError
from solver.inputs import profiles
from solver.inputs.profiles import Profile
from solver.inputs.vehicles import BASE_CLASSES
from solver.io.tables.questions import listed
from solver.scenario import Scenario, validation


class Entry(NamedTuple):
    """A line of the balance, in vehicles."""

    name: str
    sources: str  # the columns or labels that it comes from
    in_sheet: float
    in_scenario: float | None  # None for what is not used
    in_run: float | None  # those that arrive before the run ends


def vehicles_until(profile: Profile, end: float) -> float:
    """The vehicles that a demand brings from 0 to `end`."""
    return float(profiles.cell_averages(profile, np.array([0.0, end]))[0] * end) if end > 0 else 0.0


def figure(vehicles: float | None) -> str:
    """A number of vehicles as the balance writes it."""
    return "–" if vehicles is None else f"{round(vehicles, 6):,.1f}".removesuffix(".0")


@dataclass(frozen=True, eq=False)
class Demand:
    """The counts of one sheet. "total" stands for motorcycles and cars together, where it does not split them."""

    source: str  # the file's name
    flows: dict[str, Profile]  # veh/s over time, by class
    vehicles: dict[str, float]  # by class, as the sheet has them in the part that was taken
    sources: dict[str, list[str]]  # by class, the columns or labels that count it
    unused: dict[str, float]  # the totals of the numeric columns and labels that no class has
    duration: float  # s, how far the sheet reaches
    clock_start: float | None  # s after midnight
    details: list[str]  # how the sheet was understood
    further: tuple[str, ...] = ()  # the scenario's other classes, which get no demand

    @property
    def changes(self) -> dict[str, Any]:
        """The keys of a scenario that it sets."""
        added: dict[str, Any] = {
            f"vehicle.{name}": {} for name in self.flows if name not in ("total", *BASE_CLASSES, *self.further)
        }
        cleared = {f"inflow.{name}": None for name in ("total", *BASE_CLASSES, *self.further) if name not in self.flows}
        clock = {} if self.clock_start is None else {"run.clock_start": self.clock_start}
        return added | cleared | {f"inflow.{name}": flow for name, flow in self.flows.items()} | clock

    def applied_to(self, scenario: Scenario) -> Scenario:
        """The scenario with this inflow, on an open road under the coupled model. Its duration stays as it is."""
        model = validation.model_changes(scenario, "coupled")
        further = tuple(name for name in scenario.classes if name not in BASE_CLASSES)
        return scenario.updated(model | {"road.ends": "open"} | replace(self, further=further).changes)

    def delay_in(self, scenario: Scenario) -> float:
        """How long after the start of the run the sheet begins, by their clocks. Without both it is 0."""
        if self.clock_start is None or scenario.run.clock_start is None:
            return 0.0
        return (self.clock_start - scenario.run.clock_start + DAY / 2) % DAY - DAY / 2

    def as_opposite(self, scenario: Scenario) -> Scenario:
        """The scenario with this demand in its opposite direction, at the sheet's times of day."""
        delay, flows = self.delay_in(scenario), dict(self.flows)
        if delay and not -self.duration < delay < scenario.run.duration:
            start = clock_time(scenario.run.clock_start or 0)
            raise ScenarioError(
                f"the sheet covers {self.when}, and the run {scenario.run.duration:,.10g} s from {start}"
            )
        for name, flow in flows.items() if delay else ():
            times, rates = profiles.knots(flow)
            flows[name] = profiles.from_knots(np.r_[0, 0, times] + delay, np.r_[0, rates[0], rates])
        added: dict[str, Any] = {f"vehicle.{name}": {} for name in flows if name not in ("total", *scenario.classes)}
        return scenario.updated({"opposite": None}).updated(added | {"opposite": flows})

    def balance(self, scenario: Scenario) -> list[Entry]:
        """The sheet's vehicles beside those that `scenario` brings, by class, and then what is not used."""
        entries = []
        for name, counted in self.vehicles.items():
            flows = [scenario.demand_profile(each) for each in (BASE_CLASSES if name == "total" else [name])]
            ends = self.duration, min(self.duration, scenario.run.duration)
            brought = [sum(vehicles_until(flow, end) for flow in flows) for end in ends]
            title = "Motorcycles and cars" if name == "total" else style.CLASS_NAMES[name]
            entries.append(Entry(title, listed([*dict.fromkeys(self.sources[name])], "and"), counted, *brought))
        return entries + [Entry("Not used", title, total, None, None) for title, total in self.unused.items()]

    def remarks(self, scenario: Scenario, has_peak: bool) -> list[str]:
        """What to tell someone who puts it into `scenario` and sees no preview."""
        found, earlier = [], scenario.run.clock_start
        if self.duration > scenario.run.duration:
            advice = " Set run.duration, or take the peak hour with --period peak." * has_peak
            found.append(
                f"It covers {self.duration:.10g} s, and the run only the first {scenario.run.duration:g} s.{advice}"
            )
        if None not in (earlier, self.clock_start) and earlier != self.clock_start:
            found.append(f"The run's clock starts where the sheet does, at {clock_time(self.clock_start or 0)}.")
        return found

    @property
    def when(self) -> str:
        if self.clock_start is None:
            return f"{self.duration:,.10g} s"
        return f"{self.duration:,.10g} s from {clock_time(self.clock_start)}"

    def summary(self, scenario: Scenario) -> str:
        """The balance in a sentence."""
        used = [each for each in self.balance(scenario) if each.in_scenario is not None]
        brought = listed([f"{figure(each.in_scenario)} {each.name.lower()}" for each in used], "and", len(used))
        return f"Of the sheet's {figure(sum(self.vehicles.values()))} vehicles, the scenario has {brought}."

    def report(self, scenario: Scenario) -> str:
        """The balance as a table of plain text, and how the sheet was understood."""
        rows = [("", "sheet", "scenario", "this run", "from")]
        rows += [(each.name, *map(figure, each[2:]), each.sources) for each in self.balance(scenario)]  # type: ignore[misc]
        width = max(len(row[0]) for row in rows)
        lines = [
            f"  {name:<{width}}{''.join(f'{each:>11}' for each in rest)}  {origin}" for name, *rest, origin in rows
        ]
        return "\n".join([f"{self.source}: vehicles in {self.when}", *lines, *(f"  {each}" for each in self.details)])
