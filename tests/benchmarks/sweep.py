"""A 21 × 21 sweep of the signalised street, as a user starts it. Run it on an idle machine:

python tests/benchmarks/sweep.py

Each time covers the whole command, from launch to the written CSV. The first may include compiling the engine.
"""

import csv
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from solver.child import cores

MAIN = Path(__file__).parents[2] / "main.py"
SWEEP = ["sweep", "signalised-street", "--vary", "motorcycle_share=0:1:21", "--vary", "signal.0.green=10:50:21"]
TARGET = 30.0  # s, on two cores


def seconds_for(*options):
    with tempfile.TemporaryDirectory() as folder:
        out, began = Path(folder) / "sweep.csv", time.perf_counter()
        subprocess.run([sys.executable, MAIN, *SWEEP, "--out", out, *options], check=True, capture_output=True)
        seconds, rows = time.perf_counter() - began, list(csv.DictReader(out.read_text().splitlines()))
    assert len(rows) == 21 * 21 and not any(row["error"] for row in rows)
    return seconds


if __name__ == "__main__":
    print(f"first command, {cores()} cores: {seconds_for():.1f} s")
    again, alone = seconds_for(), seconds_for("--workers", "1")
    print(f"again: {again:.1f} s; the target of {TARGET:g} s is {'met' if again < TARGET else 'missed'}")
    print(f"one worker: {alone:.1f} s, {alone / again:.2f} times as long")
