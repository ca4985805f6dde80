"""Records the files that release 0.2.0 writes. Run it from a checkout of that: python record_format_2.py FOLDER"""

import json
import os
import shutil
import sys
from pathlib import Path

import solver
from solver.analysis.restart import continued_from
from solver.cli import main

DATA = Path(__file__).resolve().parents[1] / "data"
COMMANDS = [
    "counts directions.csv --group North --out scenarios/counted.toml --save-mapping mapping.toml",
    "run scenarios/every-key.toml --set run.record_every=6 --engine numpy --out results/run.csv "
    "--detectors results/detectors.csv --summary results/summary.json",
]

if __name__ == "__main__":
    os.chdir(sys.argv[1])
    for folder in ("scenarios", "results"):
        Path(folder).mkdir()
    shutil.copy(DATA / "count_sheets" / "directions.csv", ".")
    every_key = solver.load(DATA / "every_key_format_2.toml")
    scenarios = {name: solver.load(name) for name in solver.presets()} | {"every-key": every_key}
    scenarios["continued"] = continued_from(solver.simulate(every_key, "numpy").take([-1]))
    for name, scenario in scenarios.items():
        if scenario.to_dict()["format"] == 2:
            solver.save(scenario, f"scenarios/{name}.toml")
    for command in COMMANDS:
        assert main(command.split(), None) == 0
    Path("commands.json").write_text(json.dumps(COMMANDS, indent=2) + "\n")
