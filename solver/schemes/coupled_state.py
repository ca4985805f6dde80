"""The working arrays of the coupled model. Cell arrays have a ghost cell at each end."""

from typing import Any, NamedTuple

import numpy as np

from solver.models import coupled
from solver.scenario import CLASSES, Scenario, grid, profiles
from solver.scenario.profiles import Array


class Cells(NamedTuple):
    density: Array
    deficit: Array  # ρ(V − w): exactly 0 at equilibrium, and it decays as exp(−t/τ)


class ClassWork(NamedTuple):
    law: coupled.Law
    now: Cells
    stage: Cells  # after the first Runge-Kutta stage
    occupancy: Array
    w: Array
    w_curvature: Array  # second differences
    front_occupancy: Array  # at the cell's downstream face
    front_w: Array
    flux: Array  # veh/s, by face


class Work(NamedTuple):
    motorcycle: ClassWork
    car: ClassWork
    width: Array
    per_width: Array
    rear_occupancy: Array  # of both classes, at the cell's upstream face
    junctions: Any  # the faces at which the width changes
    full_occupancy: float
    fastest: float  # no wave is faster than the highest maximum speed on the road
    stages: int
    lagging: bool  # whether anyone starts below equilibrium; if not, w stays V
    fed: bool  # whether there is an inflow, and with it a free exit


def _prepare_class(scenario: Scenario, name: str, remarks: list[str]) -> ClassWork:
    law, density, lag = (
        coupled.law_of(scenario, name),
        grid.initial_density(scenario, name),
        coupled.initial_lag(scenario, name),
    )
    too_fast = np.flatnonzero((lag < 0) & (density > 0))
    if too_fast.size:
        faces = grid.faces(scenario)
        remarks.append(
            f"The initial {name} speed is above equilibrium between {faces[too_fast[0]]:g} m and "
            f"{faces[too_fast[-1] + 1]:g} m, which could overfill the road. It is capped at equilibrium there."
        )
    size = scenario.run.cells + 2
    return ClassWork(
        law=law,
        now=Cells(np.pad(density, 1), np.pad(density * np.maximum(lag, 0.0), 1)),
        stage=Cells(np.zeros(size), np.zeros(size)),
        occupancy=np.zeros(size),
        w=np.full(size, law.max_speed),
        w_curvature=np.zeros(size),
        front_occupancy=np.zeros(size),
        front_w=np.full(size, law.max_speed),
        flux=np.zeros(size - 1),
    )


def prepare(scenario: Scenario, stages: int) -> tuple[Work, list[str]]:
    remarks: list[str] = []
    classes = {name: _prepare_class(scenario, name, remarks) for name in CLASSES}
    present = [
        work.law.max_speed
        for name, work in classes.items()
        if work.now.density.any() or profiles.knots(scenario.demand_profile(name))[1].any()
    ]
    width = np.pad(grid.widths(scenario), 1, mode="wrap" if scenario.road.ends == "ring" else "edge")
    work = Work(
        motorcycle=classes["motorcycle"],
        car=classes["car"],
        width=width,
        per_width=1 / width,
        rear_occupancy=np.zeros_like(width),
        junctions=np.flatnonzero(np.diff(width)).astype(np.int64),
        full_occupancy=scenario.full_occupancy,
        fastest=max(present, default=scenario.car.max_speed),
        stages=stages,
        lagging=any(bool(work.now.deficit.any()) for work in classes.values()),
        fed=scenario.inflow is not None,
    )
    return work, remarks
