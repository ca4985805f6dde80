"""Read 1 GB of trajectories into Edie's fields. It needs 2 GB of free disk, and Linux or macOS:

python tests/benchmarks/trajectories.py [GB]

The file has SUMO's CSV layout, whose short rows give more samples to a gigabyte than NGSIM's or pNEUMA's.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

HEADER = (
    "timestep_time;vehicle_id;vehicle_x;vehicle_y;vehicle_angle;vehicle_type;vehicle_speed;vehicle_pos;vehicle_lane\n"
)
TARGETS = "targets: 60 s and 500 MB for 1 GB"


def write(path, size):
    """A vehicle enters each second, and drives 1 km at 10 m/s. There are ten samples a second."""
    tails = [f";{x:.2f};-1.60;90.00;{{}};10.00;{x:.2f};in_0\n" for x in range(1001)]
    kinds = [[tail.format(kind) for tail in tails] for kind in ("car", "motorcycle")]
    with path.open("w") as file:
        file.write(HEADER)
        step = 0
        while file.tell() < size:
            present = range(max(0, -((1000 - step) // 10)), step // 10 + 1)
            now = f"{step / 10:.2f};"
            file.write("".join(f"{now}{each}{kinds[each % 2][step - 10 * each]}" for each in present))
            step += 1


def read(path):
    from solver.io.trajectories.day import read_trajectories

    began = time.perf_counter()
    day = read_trajectories(path, {"interval": 10})
    for name in ("car", "motorcycle"):
        np.testing.assert_allclose(day.flow[name][10:-1], 0.5, rtol=1e-8)
    usage = resource.getrusage(resource.RUSAGE_SELF)
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    print(f"{path.stat().st_size / 1e9:.2f} GB. {day.notes[0]}")
    print(f"{usage.ru_utime + usage.ru_stime:.1f} s of CPU, {time.perf_counter() - began:.1f} s on the clock")
    print(f"{megabytes:.0f} MB at most ({TARGETS})")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--read"]:
        read(Path(sys.argv[2]))
    else:
        with tempfile.TemporaryDirectory() as folder:
            write(path := Path(folder) / "tracks.csv", 1e9 * float(sys.argv[1] if sys.argv[1:] else 1))
            subprocess.run([sys.executable, __file__, "--read", path], check=True)
