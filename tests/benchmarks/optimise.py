"""Optimising the signals of the arterial, as a user starts it. Run it on an idle machine:

python tests/benchmarks/optimise.py

Each time covers the whole command, from launch to the written file. The first may include compiling the engine.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from solver.child import cores

MAIN = Path(__file__).parents[2] / "main.py"
TARGET = 30.0  # s, on two cores


def measure(name, *options):
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, MAIN, "optimise", "arterial", "--out", Path(folder) / "best.toml", *options]
        began, used = time.perf_counter(), sum(os.times()[2:4])
        printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    seconds, used = time.perf_counter() - began, sum(os.times()[2:4]) - used
    _, before, after = next(line for line in printed.splitlines() if line.startswith("Total  ")).split()
    print(f"{name}: {seconds:.1f} s, {used:.1f} s of CPU; total delay from {before} to {after} veh-h", flush=True)
    return seconds


if __name__ == "__main__":
    measure(f"offsets only, first command, {cores()} cores", "--only", "offsets")
    slowest = max(measure(f"seed {seed}", "--seed", str(seed)) for seed in range(3))
    print(f"the target of {TARGET:g} s is {'met' if slowest < TARGET else 'missed'}")
