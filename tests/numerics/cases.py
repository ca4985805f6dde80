"""Scenarios for the numerical tests: short ways to write one, and seeded random ones."""

import json

import numpy as np
import pytest

import solver
from solver.inputs import profiles
from solver.inputs.vehicles import BASE_CLASSES, READY_CLASSES
from solver.laws import LAWS
from solver.laws.law import constants_of, least_anticipation
from solver.results import joined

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
        for name in BASE_CLASSES:
            changes[f"{name}.max_speed"] = float(rng.choice([1, 8, 15, 30]) * rng.uniform(0.8, 1.2))
            changes[f"{name}.max_occupancy"] = float(rng.choice([0.05, 1.0, *rng.uniform(0.1, 1, 3)]))
            changes[f"{name}.relaxation_time"] = float(rng.choice([0.1, 1, 20, np.inf]))
            changes[f"{name}.pressure_exponent"] = float(rng.choice([0.3, 1, *rng.uniform(0.5, 4, 2)]))
    for name in BASE_CLASSES:
        if rng.random() < 0.4:
            changes[f"initial.{name}_speed"] = staircase(length, 20 * random_drawing(rng, cells))
    return changes, length, cells


def random_paper(seed):
    rng = np.random.default_rng(seed)
    changes, length, cells = _random_road(rng, "paper")
    if rng.random() < 0.6:
        changes["initial.total_density"] = staircase(length, random_drawing(rng, cells))
    else:
        for name in BASE_CLASSES:
            changes[f"initial.{name}_density"] = staircase(length, 0.5 * random_drawing(rng, cells))
    return scenario("paper", changes)


def random_scaled(seed):
    """The scaled pressure with γ ≥ 1, and any drawing of each class up to its jam density, at equilibrium."""
    rng = np.random.default_rng([seed, 3])
    changes, length, cells = _random_road(rng, "paper")
    changes = {key: value for key, value in changes.items() if not key.startswith("initial")}
    changes |= {f"{name}.pressure_exponent": rng.choice([1, *rng.uniform(1, 4, 2)]) for name in BASE_CLASSES}
    case = scenario("paper", changes | {"pressure": "scaled", "motorcycle_share": rng.uniform(0.05, 0.95)})
    highest = case.equations.highest_density
    case = case.updated(
        {f"initial.{k}_density": staircase(length, highest(k) * random_drawing(rng, cells)) for k in BASE_CLASSES}
    )
    return random_edits(rng, case, highest) if seed % 2 else case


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
        for name in BASE_CLASSES:
            times = np.sort(rng.uniform(0, changes["run.duration"], 3)).repeat(2)
            changes[f"inflow.{name}"] = np.column_stack([times, rng.choice([0, 0.5, 3, 40], 6)]).tolist()
    empty = scenario("coupled", {**changes, "initial.total_density": 0})
    area = empty.full_occupancy * empty.widths() * random_drawing(rng, cells)
    part = random_drawing(rng, cells)
    changes["initial.motorcycle_density"] = staircase(length, area * part / empty.motorcycle.area)
    changes["initial.car_density"] = staircase(length, area * (1 - part) / empty.car.area)
    return scenario("coupled", changes)


def random_edits(rng, case, highest):
    """One to three edits, with densities up to `highest(name)`, or speeds, or both."""
    edits, length = [], case.road.length
    for _ in range(rng.integers(1, 4)):
        start, end = np.sort(rng.uniform(0, length, 2))
        name, time = str(rng.choice(case.classes)), rng.choice([0, 1, rng.uniform(0, case.run.duration)])
        density = {f"{name}_density": staircase(length, highest(name) * random_drawing(rng, case.run.cells))}
        keys = [density, {f"{name}_speed": 0}, density | {f"{name}_speed": 0}][rng.integers(3)]
        edits.append({"time": min(time, case.run.duration), "start": start, "end": end, **keys})
    return case.updated({"edit": edits})


def random_fleet(seed):
    """A random road with any law, up to eight classes, anticipation and edits."""
    case, rng = random_coupled(seed), np.random.default_rng([seed, 2])
    changes = {"law": list(LAWS)[seed % len(LAWS)], "run.duration": min(case.run.duration, 5.0)}
    for name in list(READY_CLASSES)[: seed % 7]:
        changes[f"vehicle.{name}"] = {"max_occupancy": rng.uniform(0.05, 1), "wave_speed": rng.uniform(0.5, 20)}
    case, changes = case.updated(changes | {f"{name}.wave_speed": rng.uniform(0.5, 20) for name in BASE_CLASSES}), {}
    for name, vehicle in case.vehicles.items() if rng.random() < 0.5 else ():
        least = least_anticipation(LAWS[case.law].speed_and_slope, constants_of(vehicle))
        changes[f"{'vehicle.' * (name not in BASE_CLASSES)}{name}.anticipation"] = rng.uniform(max(least, 0.01), 1)
    case, changes, length, cells = case.updated(changes), {}, case.road.length, case.run.cells
    parts = np.array([random_drawing(rng, cells) for _ in case.classes])
    area = (
        case.full_occupancy * case.widths() * random_drawing(rng, cells) * parts / np.maximum(parts.sum(axis=0), 1e-9)
    )
    for name, own in zip(case.classes, area, strict=True):
        changes[f"initial.{name}_density"] = staircase(length, own / case.vehicle(name).area)
        changes |= {f"inflow.{name}": rng.choice([0, 0.1, 5])} if case.inflow and name not in BASE_CLASSES else {}
    room = max(map(case.packing_limit, BASE_CLASSES)) * case.widths()
    case = case.updated(changes)
    return random_edits(rng, case, lambda name: room / case.vehicle(name).area) if rng.random() < 0.5 else case


def random_street(seed):
    """A random fleet on a road with every kind of element."""
    case, rng = random_fleet(seed).updated({"edit": []}), np.random.default_rng([seed, 4])
    length, width, duration, names = case.road.length, case.road.width, case.run.duration, case.classes

    def stretch():
        return dict(
            zip(
                ("start", "end"),
                np.sort(rng.choice([0, length, *rng.uniform(0, length, 4)], 2, replace=False)),
                strict=True,
            )
        )

    def timed():
        begins, lasts = rng.uniform(-1, duration), rng.uniform(0.2, 2)
        return {"from_time": begins, "until_time": begins + lasts, "every": rng.choice([0, 1.5 * lasts])}

    def some(make, most=2):
        return [make() for _ in range(rng.integers(most + 1))]

    def side_road():
        leaving = {name: rng.choice([0, 1, rng.random()]) for name in names} if rng.random() < 0.5 else rng.random()
        joining = {name: rng.choice([0, 0.1, 20]) for name in names}
        place = rng.choice(
            [*rng.uniform(0.01, 0.99, 1) * length, *(s.position for s in case.signal if 0 < s.position < length)]
        )
        return {"position": place, "leaving": leaving, "joining": joining, "priority": rng.choice([0, 0.3, 1])}

    signals = [
        dict(signal)
        | {
            "lost_time": 0.3 * signal.green,
            "motorcycle_head_start": rng.choice([0, 0.3 * signal.green]),
            "motorcycle_box": rng.choice([0, 0.2 * signal.position]),
        }
        for signal in case.signal
    ]
    changes = {
        "signal": signals,
        "narrowing": [*case.narrowing, *some(lambda: stretch() | timed() | {"width": width * rng.choice([0, 0.4, 2])})],
        "speed_limit": some(
            lambda: stretch() | (timed() if rng.random() < 0.5 else {}) | {"speed": rng.uniform(0.3, 12)}
        ),
        "motorcycle_lane": some(lambda: stretch() | {"width": width * rng.uniform(0.05, 0.9)}, 1),
        "side_road": some(side_road, min(2, case.run.cells - 1)),
        "demand_factor": rng.choice([1, 0.5]),
    }
    return case.updated(changes)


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
    for name in BASE_CLASSES:
        changes |= {f"{name}.{key}": float(np.exp(rng.uniform(*np.log(span)))) for key, span in ranges.items()}
    other = case.updated(changes)
    for name in BASE_CLASSES:
        scale = other.full_occupancy / case.full_occupancy * case.vehicle(name).area / other.vehicle(name).area
        changes[f"initial.{name}_density"] = profiles.scaled(case.density_profile(name), min(scale, 1))
    return case.updated(changes)


def every_step(case, engine="auto"):
    """The frames after each step of a run, and its summary."""
    simulation = solver.Simulation(case, engine, watch_every=1e-12)
    return joined(list(simulation)), simulation.summary()


def assert_physical(case, engine="auto"):
    """The invariants of the coupled model, at every step."""
    frames, summary = every_step(case, engine)
    assert frames.time[-1] == case.run.duration
    assert frames.occupancy.max() <= case.full_occupancy * (1 + 1e-12)
    for name in case.classes:
        figures, density, speed = summary[name], frames.field(name, "density"), frames.field(name, "speed")
        assert density.min() >= 0
        assert 0 <= speed.min() <= speed.max() <= case.vehicle(name).max_speed * (1 + 1e-12)
        assert figures["waiting"] >= 0
        assert 0 <= figures["mean_speed_m_s"] <= case.vehicle(name).max_speed * (1 + 1e-9)
        assert figures["total_delay_s"] >= -1e-9 and figures["mean_delay_s"] >= -1e-9
        start = case.initial_density(name).sum() * case.cell_size + figures["entered"] + figures.get("added", 0)
        gone = figures["exited"] + figures.get("removed", 0)
        assert density[-1].sum() * case.cell_size + gone == pytest.approx(start, rel=1e-12, abs=0)
        if case.inflow:
            demands = (case.demand_profile(name, entry) for entry in range(len(case.entries)))
            demand = sum(profiles.cell_averages(each, frames.time[[0, -1]])[0] for each in demands) * case.run.duration
            assert figures["entered"] + figures["waiting"] == pytest.approx(demand, rel=1e-10)
    json.dumps(summary | {"scenario": None}, allow_nan=False)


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
