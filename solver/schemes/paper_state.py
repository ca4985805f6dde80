"""The working arrays of the paper model. Cell arrays have a ghost cell at each end."""

from typing import Any, NamedTuple

import numpy as np

from solver.engine.power_table import PowerTable, refined_power, rough_power, tabulate
from solver.engine.primitives import Index, elementwise, fill_ghosts
from solver.errors import ScenarioError
from solver.exact.aw_rascle import Cell
from solver.models import paper
from solver.scenario import CLASSES, Scenario
from solver.scenario.profiles import Array
from solver.scenario.schema import PAPER_DENSITY_LIMIT

_FASTEST_WAVE = 1e7  # m/s; a start beyond this would take for ever


class Cells(NamedTuple):
    density: Array
    momentum: Array  # X
    w: Array
    p: Array


class ClassWork(NamedTuple):
    law: paper.Law
    pressures: PowerTable
    weight: float
    footprint: float  # true area occupancy per unit of `density`
    cells: tuple[Cells, Cells]  # the present and the next state, which swap every step
    flux: Array
    momentum_flux: Array
    invalid: Any  # by cell
    exact: Any  # by face: uses the Godunov flux
    places: Any  # scratch for a list of faces


class Work(NamedTuple):
    motorcycle: ClassWork
    car: ClassWork
    full_occupancy: float
    full_density: float


@elementwise
def cell(cells: Cells, i: Index) -> Cell:
    return Cell(cells.density[i], cells.w[i], cells.p[i])


def _prepare_class(scenario: Scenario, name: str) -> ClassWork:
    law, density, speed, weight = paper.start_of(scenario, name)
    if law.exponent * np.log(max(law.psi * density.max(), 1.0)) > np.log(_FASTEST_WAVE):
        raise ScenarioError(
            f"at this motorcycle_share the {name}s alone imply an area occupancy of {law.psi * density.max():.3g}, "
            "too far beyond a full road for the paper model to run",
            "initial",
        )
    pressures, base = tabulate(law.exponent), paper.pressure_base(law, density)
    p = refined_power(pressures, base, rough_power(pressures, base))
    w = np.where(paper.is_empty(law, density), law.max_speed, speed) + p
    now = Cells(*(np.pad(values, 1) for values in (density, density * w, w, p)))
    for values in now:
        fill_ghosts(values, scenario.road.ends == "ring")
    faces = scenario.run.cells + 1
    return ClassWork(
        law=law,
        pressures=pressures,
        weight=weight,
        footprint=weight * scenario.vehicle(name).area / scenario.road.width,
        cells=(now, Cells(*(values.copy() for values in now))),
        flux=np.zeros(faces),
        momentum_flux=np.zeros(faces),
        invalid=np.zeros(faces + 1, dtype=bool),
        exact=np.zeros(faces, dtype=bool),
        places=np.zeros(faces, dtype=np.int64),
    )


def prepare(scenario: Scenario) -> tuple[Work, list[str]]:
    motorcycle, car = (_prepare_class(scenario, name) for name in CLASSES)
    remarks = []
    if (share := paper.share_in_force(scenario)) != scenario.motorcycle_share:
        remarks.append(
            f"The paper model is undefined for a class that is drawn but has a share of 0, so this run uses "
            f"the drawing's own motorcycle share, {share:.4g}, in place of {scenario.motorcycle_share:g}."
        )
    # Whoever starts above the paper's density limit has set it aside; the road's area still binds.
    limit = PAPER_DENSITY_LIMIT * (1 + 1e-9)
    within = (motorcycle.weight * motorcycle.cells[0].density + car.weight * car.cells[0].density).max() <= limit
    return Work(motorcycle, car, scenario.full_occupancy * (1 + 1e-9), limit if within else np.inf), remarks
