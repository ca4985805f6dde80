"""`hetaro fit`: fit speeds to field data, and write a scenario."""

import argparse
import sys
from pathlib import Path

from solver import style, units
from solver.analysis.fit import STRAIGHT, Fit, best_of, fit_every_law, fit_speeds, rounded, start_warnings
from solver.cli.arguments import add_settings, add_table_options, scenario_of, split_settings, warn
from solver.cli.printing import quoted
from solver.io.files import check_outputs
from solver.io.scenario_file import FIRST_STREET, STREET, save
from solver.io.tables.observations import read_observations
from solver.laws import LAWS
from solver.scenario import Scenario
from solver.scenario.keys import parse_setting

HELP = "Fit a speed law to each class's observed speeds, and write a scenario with it."
_OPTIONS = ("density_unit", "speed_unit", "occupancy_unit", "flow_unit", "interval", "vehicle", "decimal", "sheet")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.add_argument(
        "observations", metavar="OBSERVATIONS", help="a table of speeds, with occupancy, density or flow"
    )
    parser.add_argument("--out", metavar="FILE", help="the scenario to write")
    parser.add_argument("--scenario", help="the file or preset to put the fit into (default: a signalised street)")
    parser.add_argument(
        "--law",
        choices=[*LAWS, "all"],
        help=f"the speed law (default: {STRAIGHT}); all compares them and takes the best",
    )
    add_settings(parser)
    add_table_options(parser, _OPTIONS)


def _print_figures(fit: Fit, scenario: Scenario) -> None:
    figures = [fit.figures(scenario, name) for name in fit.lines]
    print(f"{'':<40}" + "".join(f"{style.CLASS_NAMES[name]:>14}" for name in fit.lines))
    for label, (_, quantity) in figures[0].items():
        systems = {
            "speed": ["si", "traffic"] if label in ("Max speed", "Jam wave speed") else ["si"],
            "density": ["traffic"],
        }
        for unit in (units.unit_of(quantity, system) for system in systems.get(quantity, ["si"])):
            title = f"{label} ({unit.label})" if unit.label else label.replace("²", "^2")  # any console shows that
            print(f"{title:<40}" + "".join(f"{rounded(each[label][0] * unit.per_si):>14}" for each in figures))


def _print_comparison(fits: dict[str, Fit], best: Fit) -> None:
    print(f"{'Held-out error (m/s)':<40}" + "".join(f"{style.CLASS_NAMES[name]:>14}" for name in best.lines))
    for law, fit in fits.items():
        print(f"{law:<40}" + "".join(f"{rounded(line.held_out_error):>14}" for line in fit.lines.values()))
    print(f"\nThe {best.law} law has the least error, and is used.\n")


def execute(options: argparse.Namespace) -> None:
    """Carry out the command."""
    settings, choices = split_settings(options.set)
    inputs = [Path(options.observations)]
    if options.scenario is None:
        base = scenario_of(
            STREET if options.law else FIRST_STREET, [f"road.width={Scenario().road.width}", *settings], inputs
        )
    else:
        base = scenario_of(options.scenario, settings, inputs)
    check_outputs([options.out], inputs)
    observations = read_observations(options.observations, base, warn, **choices)
    fits = fit_every_law(observations) if options.law == "all" else {}
    fit = best_of(fits.values()) if fits else fit_speeds(observations, options.law or STRAIGHT)
    if options.scenario is None:
        scenario = fit.on_street(base, keep=[parse_setting(text)[0] for text in settings])
    else:
        scenario = fit.applied_to(base)
    if fits:
        _print_comparison(fits, fit)
    _print_figures(fit, scenario)
    for warning in (*fit.warnings, *fit.law_warnings(base, scenario), *start_warnings(scenario)):
        warn(warning)
    if options.out is not None:
        save(scenario, options.out)
        print(f"Wrote the scenario. Open it with: hetaro {quoted(options.out)}", file=sys.stderr)
