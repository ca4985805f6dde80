"""The working arrays of the paper model. Cell arrays have a ghost cell at each end."""

from typing import Any, NamedTuple

import numpy as np

from solver.errors import ScenarioError
from solver.inputs.profiles import Array
from solver.kernels.alignment import aligned
from solver.kernels.power_table import PowerTable, refined_power, rough_power, tabulate
from solver.kernels.primitives import Index, each, elementwise, fill_ghosts, kernel, tile_size
from solver.models.paper import equations
from solver.models.paper.riemann import Cell
from solver.problem import Problem
from solver.stepping.state import NEVER

_FASTEST_WAVE = 1e7  # m/s; a start beyond this would take for ever


class Cells(NamedTuple):
    density: Array  # ρ
    momentum: Array  # X
    w: Array
    p: Array


class ClassState(NamedTuple):
    law: equations.Law
    pressures: PowerTable
    highest_w: float  # V with the scaled pressure, whose bound on density rests on it
    weight: float  # the class's true density is weight × density
    footprint: float  # true area occupancy per unit of `density`
    cells: tuple[Cells, Cells]  # by slot
    flux: Array  # by face
    momentum_flux: Array
    invalid: Any  # by cell
    exact: Any  # by face: uses the Godunov flux
    places: Any  # scratch for a list of faces
    tile_occupancy: Array  # ψρ for the cells or faces of one tile
    tile_pressure: Array  # and p


class Work(NamedTuple):
    classes: tuple[ClassState, ...]
    full_occupancy: float
    full_density: float
    overfill: Array  # [slot, (time, cell, occupancy)] of the first overfill; the time is NEVER if there was none
    crossing_rate: Array  # one number: the fastest wave of the present slot, in cells per second


@elementwise
def cell(cells: Cells, i: Index) -> Cell:
    """The state in cell i."""
    return Cell(cells.density[i], cells.w[i], cells.p[i])


@kernel
def look_up_pressures(own: ClassState, count: int) -> None:
    """The first half of the work for `tile_pressure`. It has a loop of its own, since a look-up cannot vectorise."""
    for j in each(0, count):
        own.tile_pressure[j] = rough_power(own.pressures, own.tile_occupancy[j])


@elementwise
def tile_pressure(own: ClassState, j: Index) -> Any:
    """(ψρ)^γ of the tile's entry j, after `look_up_pressures`."""
    return refined_power(own.pressures, own.tile_occupancy[j], own.tile_pressure[j])


def check_pressure(law: equations.Law, name: str, density: Array, key: str) -> None:
    """Refuse a density whose waves would be too fast to follow."""
    if law.exponent * np.log(equations.pressure_base(law, density).max()) > np.log(_FASTEST_WAVE / law.pressure_unit):
        raise ScenarioError(
            f"at this motorcycle_share the {name}s alone imply an area occupancy of {law.psi * density.max():.3g}, "
            "too far beyond a full road for the paper model to run",
            key,
        )


def place(own: ClassState, slot: int, cells: slice, density: Array, speed: Array, ring: bool) -> None:
    """Set some cells of a slot."""
    base = equations.pressure_base(own.law, density)
    p = refined_power(own.pressures, base, rough_power(own.pressures, base))
    w = np.where(equations.is_empty(own.law, density), own.law.max_speed, speed) + p
    for array, values in zip(own.cells[slot], (density, density * w, w, p), strict=True):
        array[1:-1][cells] = values
        fill_ghosts(array, ring)


def _new_cells(size: int) -> Cells:
    return Cells(*(aligned(size) for _ in Cells._fields))


def _prepare_class(problem: Problem, name: str) -> ClassState:
    law, density, speed, weight = equations.start_of(problem, name)
    check_pressure(law, name, density, "initial")
    faces = problem.run.cells + 1
    own = ClassState(
        law=law,
        pressures=tabulate(law.exponent, law.pressure_unit),
        highest_w=law.max_speed * (1 + 1e-11) if problem.pressure == "scaled" else np.inf,
        weight=weight,
        footprint=weight * problem.vehicle(name).area / problem.road.width,
        cells=(_new_cells(faces + 1), _new_cells(faces + 1)),
        flux=aligned(faces, 0),
        momentum_flux=aligned(faces, 0),
        invalid=np.zeros(faces + 1, dtype=bool),
        exact=np.zeros(faces, dtype=bool),
        places=np.zeros(faces, dtype=np.int64),
        tile_occupancy=aligned(min(faces, tile_size()), 0),
        tile_pressure=aligned(min(faces, tile_size()), 0),
    )
    place(own, 0, slice(None), density, speed, problem.grid.ring)
    return own


def prepare(problem: Problem, density_limit: float) -> Work:
    """The working arrays, with the start in slot 0."""
    classes = tuple(_prepare_class(problem, name) for name in problem.classes)
    # A start above the paper's density limit has set that limit aside. The road's area still counts.
    limit = density_limit * (1 + 1e-9)
    within = np.sum([own.weight * own.cells[0].density for own in classes], axis=0).max() <= limit
    full = problem.full_occupancy * (1 + 1e-9), limit if within else np.inf
    return Work(classes, *full, np.full((2, 3), NEVER), np.zeros(1))
