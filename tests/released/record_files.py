"""Records the files that a release writes. Run it from a checkout of that release: python record_files.py FOLDER"""

import json
import math
import os
import sys
from pathlib import Path

import solver
from solver.analysis.restart import continued_from
from solver.cli import main
from solver.scenario.drawing import density_changes

EVERY_KEY = Path(__file__).resolve().parents[1] / "data" / "every_key_format_1.toml"
TITLE = "ถนน 街道 شارع רחוב சாலை Đường 🛵 e\u0301 \"a\" 'b' \\ $x_1$ <b> # \u202e\u00a0"
DESCRIPTION = "one\ntwo\r\n\t[[signal]]\n\x00\x7f\u2028\ufeff'''\"\"\" "
COMMANDS = [
    "run scenarios/every-key.toml --set run.duration=1 --out results/run.csv --detectors results/detectors.csv "
    "--summary results/summary.json",
    "sweep scenarios/every-key.toml --vary road.width=6,7 --vary signal.0.green=2,3 --out results/sweep.csv",
    "sweep scenarios/every-key.toml --set road.width=8 --study --out results/study.csv",
]


def scenarios():
    yield from ((name, solver.load(name)) for name in solver.presets())
    yield "every-key", solver.load(EVERY_KEY)
    yield "odd-text", solver.load("paper-free-20", {"title": TITLE, "description": DESCRIPTION})
    ring, x = solver.load("paper-congested-20"), [20 + i * 10 / 3 for i in range(30)]
    yield "drawn", ring.updated(density_changes(ring, "car", x, [0.2 + 0.1 * math.sin(at / 7) for at in x]))
    for name, source in (("paper", "paper-congested-20"), ("coupled", EVERY_KEY)):
        result = solver.simulate(solver.load(source, {"run.duration": 3}), "numpy")
        yield f"continued-{name}", continued_from(result.take([-1]))


if __name__ == "__main__":
    os.chdir(sys.argv[1])
    for folder in ("scenarios", "results"):
        Path(folder).mkdir()
    lines = []
    for name, scenario in scenarios():
        solver.save(scenario, f"scenarios/{name}.toml")
        lines.append(f"{json.dumps(name)}: {json.dumps(scenario.to_dict())}")
    Path("scenarios.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    for command in COMMANDS:
        assert main([*command.split(), "--engine", "numpy"], None) == 0
    Path("commands.json").write_text(json.dumps(COMMANDS, indent=2) + "\n")
