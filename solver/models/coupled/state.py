"""The working arrays of the coupled model.

Cell arrays have a ghost cell at each end. The rows of a table may have spare room after that, so the length of the
road is always taken from `width`.
"""

from typing import Any, NamedTuple

import numpy as np

from solver.inputs.profiles import Array
from solver.kernels.alignment import aligned, aligned_copy, aligned_rows
from solver.kernels.primitives import (
    TRACE,
    Index,
    Values,
    as_numbers,
    each,
    elementwise,
    fill_ghosts,
    kernel,
    maximum,
    minimum,
    select,
)
from solver.laws import LAWS
from solver.laws.law import ClassConstants, constants_of, critical_occupancy, limited
from solver.models.coupled.equations import settled_lag
from solver.problem import Problem
from solver.stepping.approaches import incidents

STAGE = 2  # a third slot, for the state after the first Runge-Kutta stage
_NEAR = (-4096, -256, -16, 0, 1, 17, 257, 4097)  # where a search looks first, counted from its last result
SAMPLES = len(_NEAR)  # in each round of a search


class Work(NamedTuple):
    constants: Array  # [class, field of ClassConstants]
    critical: Array  # by class: the occupancy of greatest flow when it is alone
    density: Array  # [slot, class, cell]
    deficit: Array  # [slot, class, cell]: ρ(V − w), which is exactly 0 at equilibrium if β is 1
    occupancy: Array  # [class, cell]
    w: Array
    spare: Array  # [class, cell]: scratch
    front_occupancy: Array  # [class, cell], at the cell's downstream face
    front_w: Array
    flux: Array  # [class, face], veh/s
    total_occupancy: Array  # by cell: z
    total_rise: Array  # of z, from the cell's mean to its downstream face
    rear_occupancy: Array  # z at the cell's upstream face
    scratch: Array  # by cell
    mix: Array  # [row, class] at one junction; junctions.py names the rows
    samples: Array  # [(near, evenly between 0 and 1, scratch, scratch), sample]
    sonic: Array  # by cell: the last result of a search there
    width: Array  # by cell, as it is now
    per_width: Array
    due_width: Array  # as a timed narrowing will leave it, once the vehicles in its way have gone
    timed: Any  # [timed narrowing, (first cell, end)]
    max_speed: Array  # [class, cell], with the speed limits
    lane: Array  # by cell: the width of the motorcycle lane
    felt: Array  # [(motorcycles, others), cell]: the occupancy that each feels beside a lane
    has_lanes: bool
    junctions: Any  # the faces that pass the lesser of demand and supply
    has_side_road: Any  # by face
    shut: Any  # by face: a gate there stops every class
    stages: int
    full_occupancy: float = 1.0
    fastest: float = 1.0  # no wave is faster
    slowest: float = 1.0  # the least V among the classes in use
    least_critical: float = 1.0  # the least of `critical` among them
    crossings: int = 1  # the longest stable step is the time in which that wave crosses a cell, divided by this
    lagging: bool = False  # whether w can be below V
    anticipating: bool = False  # whether some β is below 1


@elementwise
def constants(work: Work, k: int) -> ClassConstants:
    """Those of the class k."""
    row = as_numbers(work.constants[k])
    return ClassConstants(row[0], row[1], row[2], row[3], row[4], row[5], row[6])


@elementwise
def w_at(work: Work, own: ClassConstants, w: Array, i: Index) -> Values:
    """`w[i]` of a class. While nobody lags, that is V everywhere and need not be read."""
    return w[i] if work.lagging else own.max_speed


@elementwise
def felt_occupancies(z: Values, motorcycles: Values, lane: Values, width: Values) -> tuple[Values, Values]:
    """What motorcycles and the others feel beside a lane: min(z, O_m/b) and max(z, O_others/(W − b))."""
    own, rest = (
        motorcycles * width / maximum(lane, TRACE),
        (z - motorcycles) * width / maximum(width - lane, 1e-6 * width),
    )
    return select(lane > 0, minimum(z, own), z), select(lane > 0, maximum(z, rest), z)


@elementwise
def felt_by(work: Work, k: int, z: Array) -> Array:
    """By cell, the occupancy that the class k feels, after `feel_means` of the same z."""
    return work.felt[min(k, 1)] if work.has_lanes else z


@kernel
def feel_means(work: Work, z: Array, motorcycles: Array) -> None:
    """Fill `work.felt` from the occupancy of all classes and of motorcycles. Without lanes, all feel z."""
    if work.has_lanes:
        for i in each(0, len(work.width)):
            work.felt[0, i], work.felt[1, i] = felt_occupancies(z[i], motorcycles[i], work.lane[i], work.width[i])


def with_ghosts(problem: Problem, values: Array) -> Array:
    """Values by cell, on the last axis, with a ghost cell at each end."""
    first, last = values[..., :1], values[..., -1:]
    return np.concatenate([last, values, first] if problem.grid.ring else [first, values, last], axis=-1)


@kernel
def unpack(work: Work, slot: int, ring: bool) -> None:
    """Occupancies and w from the conserved quantities in a slot."""
    end, total, per_width = len(work.width) - 1, work.total_occupancy, work.per_width
    area_m, area_c = constants(work, 0).area, constants(work, 1).area
    for i in each(1, end):  # every road has these two classes, and one pass over both is quicker
        o_m, o_c = work.density[slot, 0, i] * area_m * per_width[i], work.density[slot, 1, i] * area_c * per_width[i]
        work.occupancy[0, i], work.occupancy[1, i], total[i] = o_m, o_c, o_m + o_c
    for k in range(len(work.flux)):
        own, density = constants(work, k), work.density[slot, k]
        occupancy, w = work.occupancy[k, : end + 1], work.w[k, : end + 1]
        if k >= 2:
            for i in each(1, end):
                occupancy[i] = density[i] * own.area * per_width[i]
                total[i] += occupancy[i]
        fill_ghosts(occupancy, ring)
        if work.lagging:
            for i in each(1, end):
                lag = work.deficit[slot, k, i] / maximum(density[i], TRACE * TRACE)
                w[i] = own.max_speed - select(occupancy[i] < TRACE, 0.0, lag)
            fill_ghosts(w, ring)
    fill_ghosts(total, ring)


def set_deficit(problem: Problem, work: Work, slot: int, name: str, speed: Array | None, cells: slice) -> list[str]:
    """Set ρ(V − w) in some cells from the class's speed there, or None at equilibrium. Returns warnings."""
    k, law, inner = problem.class_index(name), LAWS[problem.law].speed_and_slope, slice(cells.start + 1, cells.stop + 1)
    if speed is None and problem.vehicle(name).anticipation == 1:
        work.deficit[slot, k, inner] = 0.0
        return []
    own, density, width = (
        limited(constants(work, k), work.max_speed[k, inner]),
        work.density[slot, :, inner],
        work.width[inner],
    )
    areas = [each.area * part for each, part in zip(problem.vehicles.values(), density, strict=True)]
    z = felt_occupancies(sum(areas) / width, areas[0] / width, work.lane[inner], width)[min(k, 1)]
    lag = np.zeros_like(z) if speed is None else np.maximum(law(own, z)[0], 0.0) - speed[cells]
    lag = np.where(np.abs(lag) < 1e-12 * own.max_speed, 0.0, lag) + settled_lag(law, own, z)
    work.deficit[slot, k, inner] = density[k] * np.maximum(lag, 0.0)
    if not (too_fast := np.flatnonzero((lag < 0) & (density[k] > 0)) + cells.start).size:
        return []
    faces, limit = problem.grid.faces, "equilibrium" if own.anticipation == 1 else "the safe speed"
    return [
        f"{name} speed is above {limit} between {faces[too_fast[0]]:g} m and {faces[too_fast[-1] + 1]:g} m, which "
        f"could overfill the road. It is capped at {limit} there."
    ]


def prepare(problem: Problem, stages: int) -> tuple[Work, list[str]]:
    """The working arrays with the start in slot 0, and warnings about the start. The model then sets their limits."""
    classes = [constants_of(vehicle) for vehicle in problem.vehicles.values()]
    table = np.array(classes)
    width, lane = with_ghosts(problem, problem.widths()), problem.lane_widths()
    size = len(width)
    shape = (len(table), size)
    density, deficit = aligned_rows(3, *shape), aligned_rows(3, *shape)
    for k, name in enumerate(problem.classes):
        density[0, k, 1 : size - 1] = problem.initial_density(name)
    work = Work(
        constants=table,
        critical=np.array([critical_occupancy(LAWS[problem.law].speed_and_slope, own) for own in classes]),
        density=density,
        deficit=deficit,
        occupancy=aligned_rows(*shape),
        w=aligned_copy(table[:, :1] + np.zeros(shape)),
        spare=aligned_rows(*shape),
        front_occupancy=aligned_rows(*shape),
        front_w=aligned_copy(table[:, :1] + np.zeros(shape)),
        flux=aligned_rows(*shape),
        total_occupancy=aligned(size),
        total_rise=aligned(size),
        rear_occupancy=aligned(size),
        scratch=aligned(size),
        mix=np.zeros((7, len(table))),
        samples=np.array([_NEAR, np.arange(1, SAMPLES + 1) / (SAMPLES + 1), *np.zeros((2, SAMPLES))]),
        sonic=np.zeros(size),
        width=aligned_copy(width),
        per_width=aligned_copy(1 / width),
        due_width=width.copy(),
        timed=np.array(
            [(c.start + 1, c.stop + 1) for c in (each.cells(problem.grid) for each in incidents(problem))],
            dtype=np.int64,
        ).reshape(-1, 2),
        max_speed=aligned_copy(with_ghosts(problem, problem.max_speeds(0.0))),
        lane=with_ghosts(problem, lane),
        felt=aligned_rows(2, size),
        has_lanes=bool(lane.any()),
        junctions=np.zeros(0, dtype=np.int64),
        has_side_road=np.bincount(problem.side_faces(), minlength=size - 1) > 0,
        shut=np.zeros(size - 1, dtype=bool),
        stages=stages,
    )
    cells = slice(0, problem.run.cells)
    remarks = [set_deficit(problem, work, 0, name, problem.initial_speed(name), cells) for name in problem.classes]
    return work, [f"The initial {text}" for own in remarks for text in own]
