"""The figures of "Replayed days" in docs/validation.md.

    python tests/benchmarks/replay.py FOLDER [i80] [made] [sumo]

FOLDER holds ngsim/i80_1600.csv, i80_1700.csv and i80_1715.csv, and sumo/street.fcd.csv.gz. They are not part of Hetaro.
"""

import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

import solver
from solver.cli.printing import print_table
from solver.io.export import write_detectors
from solver.io.trajectories.day import read_trajectories
from solver.studies.days.calibration import street_for

KM_H = 3.6
TRUTH = {
    **{"motorcycle.max_speed": 9.5, "motorcycle.wave_speed": 3.2, "motorcycle.max_occupancy": 0.47},
    **{"car.max_speed": 12.0, "car.wave_speed": 4.2, "car.max_occupancy": 0.32},
}


def calibrated(day, scenario):
    solver.replay(day, scenario, "compiled")  # so that compiling is not timed
    wall, cpu = time.perf_counter(), time.process_time()
    fitted = solver.calibrate(day, scenario, engine="compiled")
    seconds = f"{time.perf_counter() - wall:.1f} s, {time.process_time() - cpu:.1f} s of CPU"
    print(f"\n{day.source}: {fitted.runs} runs of {fitted.scenario.run.cells} cells in {seconds}")
    return fitted


def i80(folder):
    first, *others = (solver.read_day(folder / "ngsim" / f"i80_{name}.csv") for name in (1600, 1700, 1715))
    for changes in ({}, {"run.cells": 40}, {"run.cells": 80}, {"law": "linear"}, {"law": "newell"}):
        fitted = calibrated(first, street_for(first, changes))
        print_table(fitted.table())
        scenario = fitted.scenario.updated({"run.warm_up": 120})
        scores = [solver.replay(day, scenario, "compiled").scores["car"]["speed"] for day in others]
        for method in ("model", "interpolation", "smoothing", "bias"):
            each = np.array([getattr(score, method) for score in scores]) * KM_H
            both = np.sqrt(np.average(each**2, weights=[score.points for score in scores]))
            print(f"{method:<14}{each[0]:6.2f}{each[1]:6.2f}, together {both:.2f} km/h")


def made(_):
    demand = {"motorcycle": [[0, 0.2], [200, 0.6], [400, 0.3], [600, 0.5]], "car": [[0, 0.2], [300, 0.45], [450, 0.2]]}
    changes = {"run.duration": 600, "run.record_every": 5, "inflow": demand}
    street = solver.load("city-street", changes | {"detector": [{"position": x} for x in (0, 100, 160, 200, 230, 300)]})
    for made_on, fitted_on in ((60, 60), (150, 60)):
        with tempfile.TemporaryDirectory() as scratch:
            run = solver.simulate(street.updated(TRUTH | {"run.cells": made_on}), "compiled")
            write_detectors(path := Path(scratch, f"made on {made_on} cells.csv"), run)
            day = solver.read_day(path)
        for seed in range(5):
            random = np.random.default_rng(seed)
            speed, flow = (
                {name: each * random.normal(1, 0.05, each.shape) for name, each in field.items()}
                for field in (day.speed, day.flow)
            )
            noisy = replace(day, speed=speed, flow=flow, density={name: flow[name] / speed[name] for name in flow})
            fitted = calibrated(noisy, street.updated({"run.cells": fitted_on}))
            errors = {each.key: f"{each.value / TRUTH[each.key] - 1:+.1%}" for each in fitted.parameters}
            print(errors, "not determined:", fitted.undetermined)


def sumo(folder):
    choices = {"line": "20,-3.5 480,-3.5", "cell_length": 10, "interval": 5}  # the stop line is then a cell's edge
    day = read_trajectories(folder / "sumo" / "street.fcd.csv.gz", choices)
    line = 400 - 20 - day.cell_length / 2
    street = street_for(day, {"road.width": 7, "signal": [{"position": line, "red": 30, "green": 30}]})
    first, second = day.during(0, 60), day.during(60, 120)
    fitted = calibrated(first, street)
    print_table(fitted.table())
    for title, scenario in (("Street vehicles", street), ("Calibrated", fitted.scenario)):
        result = solver.replay(second, scenario.updated({"run.warm_up": 60}), "compiled")
        print_table(result.table()._replace(title=title))
        late_in_red = (second.times % 60 // 5 == 5) & (second.times > 60)
        queue = np.flatnonzero((line - 40 < day.positions) & (day.positions < line))[::-1]
        for whose, fields in (("measured", result.measured), ("simulated", result.simulated)):
            motorcycles, cars = (fields.density[name][late_in_red][:, queue].mean(axis=0) * 10 for name in day.classes)
            print(f"{whose:<10} in each 10 m behind the line: motorcycles {motorcycles.round(1)}, cars {cars.round(1)}")
    arrivals = {name: second.flow[name][:, 0].sum() for name in day.classes}
    print(f"Motorcycles are {arrivals['motorcycle'] / sum(arrivals.values()):.0%} of the arrivals. {day.classes}")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    for check in (i80, made, sumo):
        if check.__name__ in sys.argv[2:] or not sys.argv[2:]:
            check(Path(sys.argv[1]))
