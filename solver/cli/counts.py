"""`hetaro counts`: read a count sheet, account for its vehicles, and write a scenario."""

import argparse
import sys
from pathlib import Path

from solver.cli.arguments import add_settings, add_table_options, scenario_of, split_settings, warn
from solver.cli.printing import quoted
from solver.io.files import check_outputs
from solver.io.scenario_file import STREET, save
from solver.io.tables.inflow import read_counts
from solver.io.tables.opening import save_mapping, with_mapping
from solver.io.tables.questions import OPTIONS
from solver.scenario.keys import FILE_KEYS, parse_setting

HELP = "Read a sheet of traffic counts, print the balance of its vehicles, and write a scenario with that inflow."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.add_argument("counts", metavar="SHEET", help="a CSV file or a workbook")
    parser.add_argument("--out", metavar="FILE", help="the scenario to write; it runs for as long as the counts last")
    parser.add_argument("--scenario", default=STREET, help=f"the file or preset to put them into (default: {STREET})")
    parser.add_argument("--save-mapping", metavar="FILE", help="keep the answers below for the next sheet")
    add_settings(parser)
    add_table_options(parser, [option for option in OPTIONS if option in FILE_KEYS["inflow"]])


def execute(options: argparse.Namespace) -> None:
    """Carry out the command."""
    settings, choices = split_settings(options.set)
    inputs = [Path(options.counts), *([Path(choices["mapping"])] if "mapping" in choices else [])]
    base = scenario_of(options.scenario, settings, inputs)
    check_outputs([options.out, options.save_mapping], inputs)
    demand = read_counts(options.counts, base, warn, **choices)
    scenario = demand.applied_to(base)
    if demand.duration > 0 and "run.duration" not in dict(map(parse_setting, settings)):
        scenario = scenario.updated({"run.duration": demand.duration})
    print(demand.report(scenario))
    if options.save_mapping is not None:
        save_mapping(with_mapping(choices), options.save_mapping)
    if options.out is not None:
        save(scenario, options.out)
        print(f"Wrote the scenario. Open it with: hetaro {quoted(options.out)}", file=sys.stderr)
