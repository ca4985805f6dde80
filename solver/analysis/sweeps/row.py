"""One run of a sweep, and the figures that are kept of it."""

from collections.abc import Callable
from typing import Any, NamedTuple

from solver.errors import HetaroError
from solver.scenario import CLASSES, Scenario
from solver.simulation import Simulation

ALL = "all"  # both classes together
GROUPS = (*CLASSES, ALL)
_NOBODY = 1e-12  # vehicles


class Figure(NamedTuple):
    label: str
    unit: str  # a plain unit, or speed or flow, which follow the chosen system
    groups: tuple[str, ...] = GROUPS


# A figure's columns are named after the class and then the figure: car_mean_delay_s.
_FIGURES = {
    "vehicles_start": Figure("Vehicles at the start", "veh"),
    "vehicles_end": Figure("Vehicles at the end", "veh"),
    "entered": Figure("Entered", "veh"),
    "exited": Figure("Exited", "veh"),
    "waiting": Figure("Still waiting", "veh"),
    "mean_speed_m_s": Figure("Mean speed", "speed", CLASSES),
    "mean_flow_veh_s": Figure("Mean flow", "flow"),
    "total_delay_s": Figure("Total delay", "veh·s"),
    "mean_delay_s": Figure("Delay per vehicle", "s"),
    "throughput_veh_s": Figure("Throughput", "flow"),
    "travel_time_s": Figure("Travel time", "s", CLASSES),
    "longest_queue_m": Figure("Longest queue", "m", CLASSES),
}
DELAY = "mean_delay_s"


class Outcome(NamedTuple):
    figures: dict[str, float | None]  # by column; empty if the run failed
    warnings: str = ""
    error: str = ""


def figures_of(signals: int) -> dict[str, Figure]:
    """The figures of a road with this many signals."""
    return _FIGURES | {
        f"signal_{index}_saturation_flow_veh_s": Figure(f"Saturation flow at signal {index + 1}", "flow")
        for index in range(signals)
    }


def _columns(measures: dict[str, Any]) -> dict[str, float | None]:
    groups = {name: dict(measures[name]) for name in CLASSES}
    for name, group in groups.items():
        for index, signal in enumerate(measures["signals"]):
            group[f"signal_{index}_saturation_flow_veh_s"] = signal[f"{name}_saturation_flow_veh_s"]
    both = {
        key: None if groups["car"][key] is None else groups["motorcycle"][key] + groups["car"][key]
        for key, figure in figures_of(len(measures["signals"])).items()
        if ALL in figure.groups
    }
    groups[ALL] = both
    for group in groups.values():
        vehicles = group["vehicles_start"] + group["entered"] + group["waiting"]
        # A run's summary gives an absent class a delay of 0, which on a curve would read as free flow.
        group[DELAY] = group["total_delay_s"] / vehicles if vehicles > _NOBODY else None
    return {f"{name}_{key}": value for name, group in groups.items() for key, value in group.items()}


def failure(error: BaseException) -> Outcome:
    if isinstance(error, MemoryError):
        return Outcome({}, error="There is not enough memory.")
    reason = str(error) if isinstance(error, HetaroError) else f"Unexpected {type(error).__name__}: {error}"
    return Outcome({}, error=" ".join(reason.split()))


def run_row(
    scenario: Scenario, changes: dict[str, float], engine: str, report: Callable[[float], None] = lambda _: None
) -> Outcome:
    """`report` gets the fraction done after every batch, and may raise to stop the run."""
    try:
        scenario = scenario.updated(changes)
        simulation = Simulation(scenario, engine, slice_seconds=0.05)
        for _ in simulation:
            report(simulation.time / scenario.run.duration)
    except (HetaroError, MemoryError) as error:
        return failure(error)
    return Outcome(_columns(simulation.measures()), " ".join(notice.text for notice in simulation.notices))
