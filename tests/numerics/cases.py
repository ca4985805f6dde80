"""Scenarios for the numerical tests: short ways to write one, and seeded random ones."""

import numpy as np

import solver
from solver.results import joined
from solver.scenario import CLASSES, grid, profiles

NO_RELAXATION = {"motorcycle.relaxation_time": "inf", "car.relaxation_time": "inf"}


def scenario(model, changes):
    return solver.Scenario().updated({"model": model, **changes})


def run(model, changes):
    return solver.simulate(scenario(model, changes))


def jump(position, left, right):
    return [[position, left], [position, right]]


def block(start, end, level):
    return [*jump(start, 0, level), *jump(end, level, 0)]


def staircase(length, values):
    return profiles.from_cells(length * np.arange(len(values) + 1) / len(values), np.asarray(values, dtype=float))


def smooth_ring(length, cells, mean, swing, phase=0.0):
    """Exact cell averages of one sine wave."""
    angle = np.linspace(0, 2 * np.pi, cells + 1) + phase
    return staircase(length, mean - swing * np.diff(np.cos(angle)) / np.diff(angle))


def random_drawing(rng, cells):
    """Values from 0 to 1 by cell, of every kind that a hand or a file can give."""
    kind = rng.choice(["empty", "full", "spikes", "noise", "holes", "blocks", "thin"], p=[0.05, 0.05] + [0.18] * 5)
    if kind in ("empty", "full"):
        return np.full(cells, float(kind == "full"))
    if kind == "spikes":
        return np.where(rng.random(cells) < 0.15, 1.0, rng.choice([0.0, 0.01]))
    if kind == "blocks":
        return rng.choice([0.0, 1.0, *rng.random(2)], 5)[np.sort(rng.integers(5, size=cells))]
    if kind == "thin":
        return 10 ** rng.uniform(-25, 0, cells) * (rng.random(cells) < 0.5) ** rng.integers(2)
    return rng.random(cells) * (rng.random(cells) < (0.6 if kind == "holes" else 1))


def _random_road(rng, model):
    cells, length = int(rng.choice([2, 3, 12, 25, 25, 40])), float(rng.uniform(100, 300))
    duration = 1.5 * length / cells
    changes = {
        "motorcycle_share": float(rng.choice([0, 1, 0.2, 0.9, rng.uniform(0.05, 0.95)])),
        "road.length": length,
        "road.ends": str(rng.choice(["ring", "open"])),
        "run.cells": cells,
        "run.duration": min(duration, 12.0),
        "run.record_every": float(rng.choice([0.25, 1.0, 5.0])),
        "run.time_step": "auto" if rng.random() < 0.5 else float(rng.choice([0.1, 0.37, 3.0])),
        "run.scheme": str(
            rng.choice({"paper": ["roe", "roe", "godunov"], "coupled": ["muscl", "muscl", "upwind"]}[model])
        ),
    }
    if rng.random() < 0.6:
        changes["road.width"] = rng.uniform(7, 20)
        for name in CLASSES:
            changes[f"{name}.max_speed"] = float(rng.choice([1, 8, 15, 30]) * rng.uniform(0.8, 1.2))
            changes[f"{name}.max_occupancy"] = float(rng.choice([0.05, 1.0, *rng.uniform(0.1, 1, 3)]))
            changes[f"{name}.relaxation_time"] = float(rng.choice([0.1, 1, 20, np.inf]))
            changes[f"{name}.pressure_exponent"] = float(rng.choice([0.3, 1, *rng.uniform(0.5, 4, 2)]))
    for name in CLASSES:
        if rng.random() < 0.4:
            changes[f"initial.{name}_speed"] = staircase(length, 20 * random_drawing(rng, cells))
    return changes, length, cells


def random_paper(seed):
    rng = np.random.default_rng(seed)
    changes, length, cells = _random_road(rng, "paper")
    if rng.random() < 0.6:
        changes["initial.total_density"] = staircase(length, random_drawing(rng, cells))
    else:
        for name in CLASSES:
            changes[f"initial.{name}_density"] = staircase(length, 0.5 * random_drawing(rng, cells))
    return scenario("paper", changes)


def random_coupled(seed):
    rng = np.random.default_rng(seed)
    changes, length, cells = _random_road(rng, "coupled")
    width = changes.get("road.width", 12.0)
    changes["signal"] = [
        {
            "position": rng.choice([0, length, *rng.uniform(0, length, 2)]),
            "red": rng.uniform(0, 5),
            "green": rng.choice([0, *rng.uniform(0.3, 5, 2)]),
            "offset": rng.uniform(-5, 5),
        }
        for _ in range(rng.integers(4))
    ]
    changes["narrowing"] = [
        {"start": start, "end": end, "width": width * rng.choice([0.1, rng.uniform(0.1, 1)])}
        for start, end in (np.sort(rng.uniform(-0.1, 1.1, 2)).clip(0, 1) * length for _ in range(rng.integers(3)))
        if start < end
    ]
    if changes["road.ends"] == "open" and rng.random() < 0.7:
        for name in CLASSES:
            times = np.sort(rng.uniform(0, changes["run.duration"], 3)).repeat(2)
            changes[f"inflow.{name}"] = np.column_stack([times, rng.choice([0, 0.5, 3, 40], 6)]).tolist()
    empty = scenario("coupled", {**changes, "initial.total_density": 0})
    area = empty.full_occupancy * grid.widths(empty) * random_drawing(rng, cells)
    part = random_drawing(rng, cells)
    changes["initial.motorcycle_density"] = staircase(length, area * part / empty.motorcycle.area)
    changes["initial.car_density"] = staircase(length, area * (1 - part) / empty.car.area)
    return scenario("coupled", changes)


def far_from_the_paper(case, seed):
    """The same drawing, as full as before, with vehicles and parameters spread over orders of magnitude."""
    rng, changes = np.random.default_rng([seed, 1]), {}
    ranges = {
        "max_speed": (0.1, 40),
        "max_occupancy": (0.01, 1),
        "relaxation_time": (0.05, 1000),
        "pressure_exponent": (0.3, 10),
        "length": (0.5, 15),
        "width": (0.3, 3),
    }
    for name in CLASSES:
        changes |= {f"{name}.{key}": float(np.exp(rng.uniform(*np.log(span)))) for key, span in ranges.items()}
    other = case.updated(changes)
    for name in CLASSES:
        scale = other.full_occupancy / case.full_occupancy * case.vehicle(name).area / other.vehicle(name).area
        changes[f"initial.{name}_density"] = profiles.scaled(case.density_profile(name), min(scale, 1))
    return case.updated(changes)


def every_step(case):
    """The frames after each step of a run, and its summary."""
    simulation = solver.Simulation(case, watch_every=1e-12)
    return joined(list(simulation)), simulation.summary()


def riemann_error(result, name, exact_density, origin):
    """Mean distance of the last frame from the cell averages of `exact_density(x/t)`."""
    cells, length = result.scenario.run.cells, result.scenario.road.length
    x = (np.arange(64 * cells) + 0.5) * length / (64 * cells)
    exact = exact_density((x - origin) / result.time[-1]).reshape(cells, 64).mean(axis=1)
    return np.abs(result.field(name, "density")[-1] - exact).mean()


def order(errors):
    """The mean order of convergence of errors on grids that double."""
    return np.log2(errors[0] / errors[-1]) / (len(errors) - 1)


# Cars alone in the coupled model, with the paper's parameters: Greenshields' parabola.
TOP_SPEED, JAM, CAPACITY = 13.8, 1.3875, 4.786875
CARS_ON_OPEN_ROAD = {"motorcycle_share": 0, "road.ends": "open"}


def free_density(flow):
    return JAM / 2 * (1 - np.sqrt(1 - flow / CAPACITY))


def always_red(position):
    return [{"position": position, "green": 0}]
