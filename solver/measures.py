"""A run's figures, from the totals that the engine keeps. docs/models.md defines each."""

from typing import Any, NamedTuple

import numpy as np

from solver.engine.state import NEVER, Road, Stream
from solver.scenario import CLASSES, Scenario, grid
from solver.scenario.schema import PAPER_DENSITY_LIMIT


class Notice(NamedTuple):
    kind: str  # "start", "split" or "overfill"
    text: str


def class_measures(scenario: Scenario, road: Road, stream: Stream, vehicles_start: float) -> dict[str, float | None]:
    time, tally, passed = float(road.clock["time"]), stream.tally, stream.passed
    entered, exited = (0.0, 0.0) if road.ring else (float(passed[0]), float(passed[-1]))
    distance = float(np.trapezoid(passed, dx=road.cell_size))
    on_road = vehicles_start * time + float(tally["gained"])
    delay = on_road - distance / stream.max_speed + float(tally["waited"])
    vehicles = vehicles_start + entered + float(tally["waiting"])
    if on_road > 1e-12:
        mean_speed = distance / on_road
    else:  # nobody there: what a lone vehicle would do
        mean_speed = float(tally["speed_seconds"]) / time if time else float(stream.speed.mean())
    return {
        "vehicles_start": vehicles_start,
        "vehicles_end": vehicles_start if not time else float(stream.density.sum()) * road.cell_size,
        "entered": entered,
        "exited": exited,
        "waiting": float(tally["waiting"]),
        "mean_speed_m_s": mean_speed,
        "mean_flow_veh_s": distance / (scenario.road.length * time) if time else 0.0,
        "total_delay_s": delay,
        "mean_delay_s": delay / vehicles if vehicles > 1e-12 else 0.0,
        "throughput_veh_s": float(passed[-1]) / time if time else 0.0,
        "travel_time_s": scenario.road.length / mean_speed if mean_speed > 1e-9 else None,
        "longest_queue_m": float(tally["longest_queue"]),
    }


def signal_measures(scenario: Scenario, road: Road) -> list[dict[str, Any]]:
    return [
        {
            "position_m": grid.snapped(scenario, signal.position),
            "saturated_green_s": seconds,
            **{
                f"{name}_saturation_flow_veh_s": float(getattr(road, name).discharged[index]) / seconds
                if seconds
                else None
                for name in CLASSES
            },
        }
        for index, (signal, seconds) in enumerate(zip(scenario.signal, road.saturated_seconds.tolist(), strict=True))
    ]


def run_notices(scenario: Scenario, road: Road) -> list[Notice]:
    """What has gone wrong so far, each kind once."""
    clock, notices = road.clock, []
    if clock["split_time"] != NEVER:
        text = (
            f"The time step of {road.fixed_step:g} s is too long to be stable (CFL condition or relaxation time), "
            f"so it is split where needed: first at t = {clock['split_time']:.4g} s, to {clock['split_step']:.3g} s."
        )
        notices.append(Notice("split", text))
    if clock["overfill_time"] != NEVER:
        position = (clock["overfill_cell"] + 0.5) * road.cell_size
        if clock["overfill_occupancy"] > scenario.full_occupancy:
            what = f"area occupancy passes {scenario.full_occupancy:g}, at which the road is full"
        else:
            what = f"total density passes the paper's limit of {PAPER_DENSITY_LIMIT:g} veh/m"
        if clock["overfill_time"] == 0:
            why = "The initial density is that high."
        else:
            why = (
                "The paper model's pressure is too weak to hold traffic apart, so it is unstable and jams keep growing."
            )
        text = (
            f"The road overfills at t = {clock['overfill_time']:.4g} s, x = {position:.6g} m: {what}. {why} "
            "The run goes on unaltered."
        )
        notices.append(Notice("overfill", text))
    return notices
