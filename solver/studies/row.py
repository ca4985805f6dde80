"""The figures that a sweep keeps of each run."""

from solver.simulation import Simulation
from solver.stepping.observers import FIGURES
from solver.stepping.observers.observer import Figure

ALL = "all"  # all classes together
DELAY = "mean_delay_s"
_EDITED = ("added", "removed")
_NOBODY = 1e-12  # vehicles


def figures_of(signals: int) -> dict[str, Figure]:
    """The figures of a road with this many signals. A column is named after a class and a figure: car_mean_delay_s."""
    return FIGURES | {
        f"signal_{index}_saturation_flow_veh_s": Figure(f"Saturation flow at signal {index + 1}", "flow")
        for index in range(signals)
    }


def row_of(simulation: Simulation) -> dict[str, float | None]:
    """The figures of a finished run, by column."""
    measures = simulation.measures()
    groups = {name: dict(measures[name]) for name in simulation.scenario.classes}
    for name, group in groups.items():
        for index, signal in enumerate(measures["signals"]):
            group[f"signal_{index}_saturation_flow_veh_s"] = signal[f"{name}_saturation_flow_veh_s"]
    groups[ALL] = {
        key: None if groups["car"][key] is None else sum(group[key] for group in groups.values())
        for key, figure in figures_of(len(measures["signals"])).items()
        if figure.adds_up
    }
    groups[ALL]["added"] = sum(group.get("added", 0.0) for group in groups.values())
    for group in groups.values():
        vehicles = sum(group.get(key, 0.0) for key in ("vehicles_start", "entered", "waiting", "added"))
        # A run's summary gives an absent class a delay of 0, which on a curve would read as free flow.
        group[DELAY] = group["total_delay_s"] / vehicles if vehicles > _NOBODY else None
    return {
        f"{name}_{key}": value for name, group in groups.items() for key, value in group.items() if key not in _EDITED
    }
