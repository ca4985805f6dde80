"""Records what a release computes. Run it from a checkout of that release: python record.py FOLDER"""

import json
import sys
from pathlib import Path

import numpy as np

import solver

SCHEMES = {"paper": ("roe", "godunov"), "coupled": ("muscl", "upwind")}
FRAMES_KEPT = 4


def cases():
    """Every preset with every scheme: as it is; if its step is automatic, also fixed, and with a frame a second."""
    for preset in solver.presets():
        scenario = solver.load(preset)
        for scheme in SCHEMES[scenario.model]:
            yield f"{preset} {scheme}", preset, {"run.scheme": scheme}
            if scenario.run.time_step == "auto":
                step = {0.5: 0.0125, 0.75: 0.025}.get(scenario.cell_size, 0.03)
                yield f"{preset} {scheme} fixed", preset, {"run.scheme": scheme, "run.time_step": step}
            if scenario.run.time_step == "auto" and scenario.run.record_every != 1:
                yield f"{preset} {scheme} every second", preset, {"run.scheme": scheme, "run.record_every": 1}


if __name__ == "__main__":
    arrays, records = {}, {}
    for name, preset, changes in cases():
        result = solver.simulate(solver.load(preset, changes))
        frames = np.linspace(0, len(result) - 1, FRAMES_KEPT + 1).astype(int)[1:]
        fields = (*result.motorcycle, *result.car, result.occupancy)
        arrays[name] = np.stack([field[frames] for field in fields])
        summary = {key: value for key, value in result.summary.items() if key not in ("scenario", "version")}
        counts = [[each.motorcycle.cumulative[frames], each.car.cumulative[frames]] for each in result.detectors]
        records[name] = {"preset": preset, "changes": changes, "frames": frames.tolist(), "summary": summary}
        records[name] |= {"times": result.time[frames].tolist(), "counts": np.array(counts).tolist()}
    np.savez_compressed(Path(sys.argv[1], "fields.npz"), **arrays)
    lines = (f"{json.dumps(name)}: {json.dumps(record)}" for name, record in records.items())
    Path(sys.argv[1], "results.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
