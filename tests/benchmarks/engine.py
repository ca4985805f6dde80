"""The engines beside PyClaw, and how their cost grows. Run it on an idle machine:

MALLOC_TRIM_THRESHOLD_=1073741824 MALLOC_MMAP_THRESHOLD_=33554432 python tests/benchmarks/engine.py

The two variables double PyClaw's speed on large grids. Each figure is the best of several tries, taken in turns.
Name a function of this file to run it alone.
"""

import os
import subprocess
import sys
import tempfile
import time

import numpy as np
import peer

import solver
from solver.child import cores
from solver.engines import second_core

TRIES = 15
UNIT_CARS = {f"car.{key}": 1 for key in ("max_speed", "max_occupancy", "length", "width")}


def best_times(*makers, tries=TRIES):
    """For each maker of jobs, the least seconds that a job takes and what it returns. Making a job is not timed."""
    best = [(np.inf, None)] * len(makers)
    for _ in range(tries):
        for index, make in enumerate(makers):
            job, began = make(), time.perf_counter()
            result, seconds = job(), time.perf_counter() - began
            best[index] = min(best[index], (seconds, result), key=lambda pair: pair[0])
    return best


def stepping(scenario, engine="compiled"):
    """A job that runs to the end and returns the cell updates made."""
    simulation = solver.Simulation(scenario, engine, slice_seconds=0.1)

    def job():
        for _ in simulation:
            pass
        return scenario.run.cells * simulation.measures()["steps"]

    return job


def ring(model, cells, steps):
    """The paper's congested case, repeated along a longer ring at the paper's 5 m and 0.05 s."""
    points = solver.load("paper-congested-20").initial.total_density
    profile = [[start + x, value] for start in range(0, 5 * cells, 200) for x, value in (*points, (200, 0.1))]
    run = {"run.cells": cells, "run.duration": 0.05 * steps, "run.record_every": 0.05 * steps}
    return solver.load(
        "paper-congested-20", {"model": model, "road.length": 5 * cells, "initial.total_density": profile, **run}
    )


def roe_beside_peer():
    print("Million cell updates/s: paper with Roe, beside PyClaw's shallow water")
    # The paper's own run is so short that half of it is set-up. The longer one shows the steps by themselves.
    for cells, steps, target in ((40, 1200, 50), (40, 24_000, 50), (2000, 1200, 4), (100_000, 100, 3)):
        scenario = ring("paper", cells, steps)
        times = best_times(lambda s=scenario: stepping(s), lambda c=cells, n=steps: peer.shallow_water(c, n))
        ours, theirs = (updates / seconds / 1e6 for seconds, updates in times)
        print(f"{cells:9,} cells × {steps:6,} steps", end="")
        both = ", on two cores" * (cells >= second_core.FEWEST_CELLS and cores() > 1)
        print(f"{ours:6.1f} against {theirs:5.2f}: {ours / theirs:5.2f}×, target {target}×{both}")


def traffic_problem(cells):
    start = [[1, 0.75], [1, 0.1]]
    road = {"road.length": 2, "road.width": 1, "road.ends": "open", "initial.total_density": start}
    run = {"run.cells": cells, "run.duration": 2, "run.record_every": 2, "run.time_step": "auto"}
    return solver.load("paper-congested-20", {"model": "coupled", "motorcycle_share": 0, **UNIT_CARS, **road, **run})


def traffic_error(density):
    x = (np.arange(len(density)) + 0.5) * 2 / len(density) - 1
    return 2 * np.abs(density - np.clip((1 - x / 2) / 2, 0.1, 0.75)).mean()


def time_to_error():
    def final_density(scenario):
        return solver.simulate(scenario, "compiled").car.density[-1]

    goal = traffic_error(peer.traffic()())
    cells = next(n for n in range(20, 501, 2) if traffic_error(final_density(traffic_problem(n))) <= goal)
    scenario = traffic_problem(cells)
    (ours, density), (theirs, _) = best_times(lambda: lambda: final_density(scenario), peer.traffic)
    print(f"PyClaw's traffic problem: its error of {goal:.2e} takes it {1e3 * theirs:.1f} ms")
    print(f"  {traffic_error(density):.2e} on {cells} cells, set-up included, takes us {1e3 * ours:.2f} ms: ", end="")
    print(f"1/{theirs / ours:.1f} of its time, target 1/10")


def growth():
    print("Nanoseconds per cell update; target within 1.5× for ten times the cells or the duration")
    sizes = ((1000, 1200), (1000, 12000), (10_000, 1200), (100_000, 120))
    for model in ("paper", "coupled"):
        times = best_times(*(lambda s=scenario: stepping(s) for scenario in (ring(model, *size) for size in sizes)))
        for (cells, steps), (seconds, updates) in zip(sizes, times, strict=True):
            print(f"  {model:8}{cells:8,} cells × {steps:6,} steps {1e9 * seconds / updates:6.1f}")
        ((seconds, updates),) = best_times(lambda m=model: stepping(ring(m, 2000, 100), "numpy"))
        print(f"  {model:8}   2,000 cells on numpy       {1e9 * seconds / updates:6.1f}")


def street(classes, elements):
    """A busy street with so many classes, and so many signals, side roads, limits and narrowings, on the same cells."""
    further = ["bus", "minibus", "truck", "light_goods", "three_wheeler", "bicycle"][: classes - 2]
    places = [(n + 0.5) * 20_000 / elements for n in range(elements)]
    changes = {"road.length": 20_000, "run.cells": 2000, "run.duration": 300, "run.record_every": 300}
    changes |= {"initial.total_density": 0.08, "vehicle": {name: {} for name in further}}
    changes |= {f"initial.{name}_density": 0.001 for name in further}
    changes["signal"] = [{"position": x, "offset": n % 60} for n, x in enumerate(places[::4])]
    changes["side_road"] = [{"position": x, "leaving": 0.1, "joining": {"car": 0.02}} for x in places[1::4]]
    changes["speed_limit"] = [{"start": x, "end": x + 10, "speed": 8} for x in places[2::4]]
    changes["narrowing"] = [{"start": x, "end": x + 10, "width": 6} for x in places[3::4]]
    return solver.load("city-street", changes)


def edited(edits):
    strokes = [{"time": 60 * (n + 0.5) / edits, "start": 20, "end": 40, "car_density": 0.1} for n in range(edits)]
    return solver.load("first-shock", {"run.duration": 60, "edit": strokes})


def scaling():
    print("Time with more of one thing, set-up included; the target is no worse than linear")
    pairs = {
        "8 classes against 2": (street(2, 8), street(8, 8)),
        "80 elements against 8": (street(2, 8), street(2, 80)),
        "800 elements against 80": (street(2, 80), street(2, 800)),
        "500 edits against 50": (edited(50), edited(500)),
    }
    for name, pair in pairs.items():
        (few, _), (many, _) = best_times(*(lambda s=s: lambda: solver.simulate(s, "compiled") for s in pair), tries=3)
        print(f"  {name:26}{many / few:5.1f}×: {1e3 * many:.0f} ms against {1e3 * few:.0f}")


def compiling():
    print("Seconds from an empty cache to a loaded program; target 8")
    code = "import sys; from solver.engines.machine_code import MACHINE_CODE; MACHINE_CODE.wait_for(sys.argv[1])"
    for name in ("roe", "muscl", "muscl-triangular"):
        with tempfile.TemporaryDirectory() as cache:
            began = time.perf_counter()
            subprocess.run([sys.executable, "-c", code, name], env={**os.environ, "HETARO_CACHE": cache}, check=True)
            print(f"  {name:18}{time.perf_counter() - began:5.1f}")


if __name__ == "__main__":
    for name in sys.argv[1:] or ("roe_beside_peer", "time_to_error", "growth", "scaling", "compiling"):
        globals()[name]()
