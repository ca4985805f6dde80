"""The time for one hour of a street with a signal, in Hetaro and in SUMO. Run it on an idle machine:

python tests/benchmarks/hour_beside_sumo.py

It needs `pip install eclipse-sumo`. Hetaro gets the fewest cells on which each class's delay is within 5 % of that on
four times as many. SUMO's time is its whole process; Hetaro's is a whole `simulate`, with the engine loaded.
"""

import os
import tempfile
import time
from pathlib import Path

from against_sumo import build_network, run_sumo, street

import solver

SHARE, DEMAND, HOUR, TRIES = 0.6, 1920, 3600, 3


def hour(cells):
    return street(SHARE, DEMAND).updated({"run.cells": cells, "run.duration": HOUR, "run.record_every": 60})


def delays(cells):
    summary = solver.simulate(hour(cells), "compiled").summary
    return [summary[name]["mean_delay_s"] for name in ("motorcycle", "car")]


def error(cells):
    return max(abs(coarse / fine - 1) for coarse, fine in zip(delays(cells), delays(4 * cells), strict=True))


def main(folder):
    build_network(folder)
    # From 20 cells on, and on a face for the stop line, so that a grid cannot pass by luck.
    cells = next(n for n in range(20, 251, 5) if error(n) <= 0.05 and error(n + 5) <= 0.05)
    scenario, ours, theirs = hour(cells), [], []
    for seed in range(TRIES):
        began = sum(os.times()[2:4])
        run_sumo(folder, SHARE, DEMAND, seed, HOUR)
        theirs.append(sum(os.times()[2:4]) - began)
        began = time.process_time()
        solver.simulate(scenario, "compiled")
        ours.append(time.process_time() - began)
    print(f"On {cells} cells the delays are within {error(cells):.1%} of those on {4 * cells}.")
    print(
        f"CPU time: {1e3 * min(ours):.0f} ms against {min(theirs):.2f} s: {min(theirs) / min(ours):.0f}×, target 100×"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
