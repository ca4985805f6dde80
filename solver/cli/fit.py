"""`hetaro fit`: fit speeds to field data, and write a scenario."""

import argparse
import os
import shlex
import sys

from solver import style, units
from solver.analysis.fit import Fit, fit_speeds, rounded, start_warnings
from solver.cli.arguments import add_settings, add_table_options, scenario_of, split_settings, warn
from solver.errors import WriteError
from solver.io.files import check_writable
from solver.io.scenario_file import STREET, save
from solver.io.tables.observations import read_observations
from solver.scenario import Scenario
from solver.scenario.keys import parse_setting

HELP = "Fit each class's maximum speed and occupancy to observed speeds, and write a scenario with them."
_OPTIONS = ("density_unit", "speed_unit", "occupancy_unit", "vehicle", "decimal", "sheet")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("observations", metavar="OBSERVATIONS", help="CSV or xlsx: occupancy or densities, and speeds")
    parser.add_argument("--out", metavar="FILE", help="the scenario to write")
    parser.add_argument("--scenario", help="the file or preset to put the fit into (default: a signalised street)")
    add_settings(parser)
    add_table_options(parser, _OPTIONS)


def _print_figures(fit: Fit, scenario: Scenario) -> None:
    figures = [fit.figures(scenario, name) for name in fit.lines]
    print(f"{'':<40}" + "".join(f"{style.CLASS_NAMES[name]:>14}" for name in fit.lines))
    for label, (_, quantity) in figures[0].items():
        systems = {"speed": ["si", "traffic"] if label == "Max speed" else ["si"], "density": ["traffic"]}
        for unit in (units.unit_of(quantity, system) for system in systems.get(quantity, ["si"])):
            title = f"{label} ({unit.label})" if unit.label else label.replace("²", "^2")  # any console shows that
            print(f"{title:<40}" + "".join(f"{rounded(each[label][0] * unit.per_si):>14}" for each in figures))


def execute(options: argparse.Namespace) -> None:
    settings, choices = split_settings(options.set)
    if options.out is not None:
        if os.path.realpath(options.out) == os.path.realpath(options.observations):
            raise WriteError(f"cannot write {options.out}: it is the observations themselves")
        check_writable(options.out)
    if options.scenario is None:
        base = scenario_of(STREET, [f"road.width={Scenario().road.width}", *settings])
    else:
        base = scenario_of(options.scenario, settings)
    fit = fit_speeds(read_observations(options.observations, base, warn, **choices))
    if options.scenario is None:
        scenario = fit.on_street(base, keep=[parse_setting(text)[0] for text in settings])
    else:
        scenario = fit.applied_to(base)
    _print_figures(fit, scenario)
    sys.stdout.flush()
    for warning in (*fit.warnings, *start_warnings(scenario)):
        warn(warning)
    if options.out is not None:
        save(scenario, options.out)
        print(f"Wrote the scenario. Open it with: hetaro {shlex.quote(options.out)}", file=sys.stderr)
