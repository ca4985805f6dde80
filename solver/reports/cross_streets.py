"""The delay on the cross streets, by the formula that times the signals."""

from collections.abc import Sequence

from solver.scenario import Scenario
from solver.studies.timing.junctions import junctions_of, measured_seconds


def never_served(scenario: Scenario) -> list[str]:
    """The signals whose cross street has demand, but no green beyond the lost time."""
    signals = [each for each in scenario.signal if each.cross_flow_ratio and each.red <= each.lost_time]
    return [each.name or f"{each.position:,.0f} m" for each in signals]


def cross_delays(scenarios: Sequence[Scenario]) -> list[float | None]:
    """That of each scenario in veh·s, or None where no cross street has demand.

    A cross street keeps the saturation flow that it has in the first option. Otherwise a wider main road would seem
    to bring it more traffic.
    """
    saturation_flows: dict[str | float, float] = {}
    found: list[float | None] = []
    for scenario in scenarios:
        crossed, delay = any(each.cross_flow_ratio for each in scenario.signal), 0.0
        for junction in junctions_of(scenario, None) if crossed else ():
            signal, cross = junction.signal, junction.cross
            if cross.flow > 0 and signal.green and signal.red > signal.lost_time:
                most = saturation_flows.setdefault(signal.name or signal.position, cross.saturation_flow)
                cross = cross._replace(demand=cross.demand * most / cross.saturation_flow, saturation_flow=most)
                delay += cross.delay(signal.red, signal.red + signal.green, measured_seconds(scenario))
        found.append(delay if crossed else None)
    return found
