"""What a replay is fed: the series of a day's first and last position, with their gaps bridged."""

from typing import NamedTuple

import numpy as np

from solver.analysis.day import Day, Quantity
from solver.capacity import capacity
from solver.errors import ScenarioError
from solver.inputs.profiles import Array
from solver.scenario import Scenario

_UNCOUNTED_DEMAND = 0.75  # of capacity
_UNBALANCED = 0.1  # of the vehicles at the entrance
_SIDES = ("entrance", "exit")


class Ends(NamedTuple):
    """Arrays of [interval, (entrance, exit)], without NaN."""

    mean_speed: Array  # over the classes, by the area that each covers
    speed: dict[str, Array]
    flow: dict[str, Array]
    density: dict[str, Array]
    counted: bool  # whether the flows at the entrance were measured
    notes: list[str]

    def values(self, quantity: Quantity, name: str) -> Array:
        return getattr(self, quantity)[name]


def bridged(values: Array, otherwise: Array | float) -> Array:
    """Each column with straight lines across its gaps. One that holds nothing is taken from `otherwise`."""
    rows, filled = np.arange(len(values)), np.broadcast_to(otherwise, values.shape).copy()
    for column, known in enumerate(~np.isnan(values.T)):
        if known.any():
            filled[:, column] = np.interp(rows, rows[known], values[known, column])
    return filled


def mean_speed(day: Day, scenario: Scenario) -> Array:
    """[interval, position]: the mean over the classes that were seen, by area where their densities are known."""
    speeds = np.array(list(day.speed.values()))
    areas = np.array([day.density[name] * scenario.vehicle(name).area for name in day.classes])
    weights = np.where(np.isnan(speeds), 0.0, np.where(areas > 0, areas, 1e-9))
    whole = weights.sum(axis=0)
    return np.divide(np.nansum(weights * speeds, axis=0), whole, out=np.full(whole.shape, np.nan), where=whole > 0)


def _gap_notes(two: Day, speed: Array) -> list[str]:
    flow = np.sum(list(two.flow.values()), axis=0)
    gaps = {"speed": np.isnan(speed) & (flow != 0), "flow": np.isnan(flow[:, :1]) & ~np.isnan(flow[:, 0]).all()}
    notes = []
    for quantity, missing in gaps.items():
        for side, gap in zip(_SIDES, missing.T, strict=False):
            if gap.any():
                longest = np.diff(np.flatnonzero(np.r_[True, ~gap, True])).max() - 1
                notes.append(
                    f"The {side} has no {quantity} in {gap.sum():,} of {len(gap):,} intervals, for up to "
                    f"{longest * two.interval:g} s at a time. Straight lines bridge the gaps."
                )
    return notes


def _balance_notes(two: Day, scenario: Scenario) -> list[str]:
    """Where the two counts differ by more than the road can have stored, and no side road explains that."""
    flows, densities = (np.sum(list(field.values()), axis=0) for field in (two.flow, two.density))
    entered, left = flows[~np.isnan(flows).any(axis=1)].sum(axis=0) * two.interval
    jam = max(scenario.packing_limit(name) * scenario.road.width / scenario.vehicle(name).area for name in two.classes)
    room = two.length * (jam if scenario.signal else np.nanmax(densities, initial=0.0))
    if scenario.side_road or abs(left - entered) <= _UNBALANCED * entered + room:
        return []
    return [
        f"The entrance counts {entered:,.0f} vehicles and the exit {left:,.0f}. A side road between them may be "
        "missing from the scenario, or a detector may miss a lane."
    ]


def ends_of(day: Day, scenario: Scenario) -> Ends:
    """The two ends of a day. `scenario` must have all its classes."""
    two = day.at([0, len(day.positions) - 1])
    measured = mean_speed(two, scenario)
    for side, position, series in zip(_SIDES, two.positions, measured.T, strict=True):
        if np.isnan(series).all():
            raise ScenarioError(f"{day.source}: no speed was measured at the {side}, at {position:g} m")
    mean, notes = bridged(measured, 0.0), _gap_notes(two, measured) + _balance_notes(two, scenario)
    speed = {name: bridged(each, mean) for name, each in two.speed.items()}
    flow = {name: bridged(each, bridged(each[:, :1], 0.0)) for name, each in two.flow.items()}
    if not (counted := any(not np.isnan(each[:, 0]).all() for each in two.flow.values())):
        shares = {name: scenario.share(name) if len(flow) > 1 else 1.0 for name in flow}
        shares = shares if any(shares.values()) else dict.fromkeys(flow, 1.0)
        total = _UNCOUNTED_DEMAND * capacity(scenario, shares, scenario.road.width)
        flow = {name: np.full(mean.shape, total * share / sum(shares.values())) for name, share in shares.items()}
        notes.append(
            f"The entrance has no flows, so free traffic is assumed to arrive at {_UNCOUNTED_DEMAND:.0%} of capacity."
        )
    # An end that counts nobody is taken to be empty. A walking pace at least, or a slow queue would have no density.
    seen = {name: np.where(np.isnan(each) & (two.flow[name] == 0), 0.0, each) for name, each in two.density.items()}
    density = {name: bridged(each, flow[name] / np.maximum(speed[name], 1.0)) for name, each in seen.items()}
    return Ends(mean, speed, flow, density, counted, notes)
