"""The capacity of a cross-section for a mix of classes, from the speed law."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solver.inputs.profiles import Array
from solver.laws import LAWS
from solver.laws.law import ClassConstants, SpeedLaw, constants_of, last_occupancies, limited
from solver.problem import Problem

_Mix = tuple[float, ...]  # each class's part of the flow
_MIXES_AT_ONCE = 128  # so that the search stays in the processor's cache


class CrossSection(NamedTuple):
    width: float
    limit: float = np.inf  # of speed
    lane: float = 0.0  # the width of the motorcycle lane


@lru_cache(maxsize=256)
def _per_width(law: SpeedLaw, classes: tuple[ClassConstants, ...], mixes: tuple[_Mix, ...]) -> list[float]:
    """The greatest z/Σ(f·a/v). Its inverse is convex, so it rises until Σ(f·a/v)·(1 + z·v′/v) falls below 0."""
    areas = [(parts * own.area, own) for parts, own in zip(np.transpose(mixes), classes, strict=True)]

    def rises(z: Array) -> Array:
        curves = ((area[:, None], *law(own, z)) for area, own in areas)
        return np.sum([area * (v - z * slope) / np.maximum(v, 1e-100) ** 2 for area, v, slope in curves], axis=0) > 0

    z = last_occupancies(rises, min(own.max_occupancy for own in classes), len(mixes))
    return list((z / sum(area / law(own, z)[0] for area, own in areas)).tolist())


def capacities(problem: Problem, cases: Sequence[tuple[dict[str, float], CrossSection]]) -> list[float]:
    """`capacity` for each of many flows and cross-sections. One search serves all that have the same classes."""
    searches: dict[tuple[tuple[str, ...], float], list[tuple[int, float, _Mix]]] = {}
    for case, (flows, (width, limit, lane)) in enumerate(cases):
        present, whole = tuple(name for name, flow in flows.items() if flow > 0), sum(flows.values())
        others = tuple(name for name in present if name != "motorcycle") if lane else ()
        for names, breadth in ((present, width), (others, max(width - lane, 0.0))):
            if names:
                mix = tuple(flows[name] / whole for name in names)
                searches.setdefault((names, limit), []).append((case, breadth, mix))
    law, vehicles, found = LAWS[problem.law].speed_and_slope, problem.vehicles, [np.inf] * len(cases)
    for (names, limit), wanted in searches.items():
        classes = tuple(limited(constants_of(vehicles[name]), min(limit, vehicles[name].max_speed)) for name in names)
        for first in range(0, len(wanted), _MIXES_AT_ONCE):
            numbers, breadths, mixes = zip(*wanted[first : first + _MIXES_AT_ONCE], strict=True)
            for case, breadth, flow in zip(numbers, breadths, _per_width(law, classes, mixes), strict=True):
                found[case] = min(found[case], breadth * flow)
    return found


def capacity(
    problem: Problem, flows: dict[str, float], width: float, limit: float = np.inf, lane: float = 0.0
) -> float:
    """The most veh/s of uniform traffic with flows in these proportions, at a speed limit and beside a lane."""
    return capacities(problem, [(flows, CrossSection(width, limit, lane))])[0]
