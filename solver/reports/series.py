"""Queue lengths and travel times of all options, by place, for charts and for the workbook."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.analysis.street_series import longest_cycle, queue_places
from solver.elements.signal import Signal
from solver.inputs.profiles import Array
from solver.reports.options import Compared
from solver.style import CLASS_NAMES

_MOST_CYCLES = 8  # with more, the rise and fall within each cycle would hide the trend


class Curve(NamedTuple):
    time: Array
    values: Array
    by_cycle: bool  # a value for each cycle, at its middle


Curves = dict[tuple[str, str], dict[Compared, Curve]]  # by place or class, and direction


def _curve(option: Compared, time: Array, values: Array, cycle: float, longest: bool) -> Curve:
    start, end = option.period
    time, values = time[time >= start], values[time >= start]
    if not cycle or end - start <= _MOST_CYCLES * cycle or len(time) < 2 * (end - start) / cycle:
        return Curve(time, values, False)
    # The last cycle is moved back to be whole, since a part of one would look like a change.
    starts = np.minimum(start + cycle * np.arange(math.ceil((end - start) / cycle - 1e-9)), end - cycle)
    parts = [values[first:last] for first, last in np.searchsorted(time, [starts, starts + cycle]).T]
    # The mean has no value where some trips of the cycle are not over.
    return Curve(starts + cycle / 2, np.array([part.max() if longest else part.mean() for part in parts]), True)


def _cycle(signal: Signal) -> float:
    return signal.red + signal.green if signal.red and signal.green else 0.0


def queue_curves(options: Sequence[Compared]) -> Curves:
    """At each signal and then each incident, in road order."""
    found: Curves = {}
    positions: dict[tuple[str, str], tuple[bool, float]] = {}
    for option in options:
        for side, own in option.directions.items():
            cycles = [_cycle(signal) for signal in own.elements(Signal)]
            for (n, name, x), queue in zip(
                queue_places(own, side != "Forward"), option.records[side].queues, strict=True
            ):
                key, cycle = (name, side), cycles[n] if n < len(cycles) else longest_cycle(own)
                while option in found.get(key, ()):  # two of one name
                    key = f"{key[0]}, {x:,.0f} m", side
                positions.setdefault(key, (n >= len(cycles), x))
                found.setdefault(key, {})[option] = _curve(option, option.records[side].time, queue, cycle, True)
    return {key: found[key] for key in sorted(found, key=lambda key: (positions[key], key[1]))}


def trip_curves(options: Sequence[Compared]) -> Curves:
    """Of each class that drives the whole road."""
    found: Curves = {}
    for option in options:
        cycle = longest_cycle(option.scenario)
        for name in option.classes:
            for side, record in option.records.items():
                if name in record.trips:
                    curve = _curve(option, record.time, record.trips[name], cycle, False)
                    if np.isfinite(curve.values).any():
                        found.setdefault((CLASS_NAMES[name], side), {})[option] = curve
    return found
