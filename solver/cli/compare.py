"""`hetaro compare`: options side by side."""

import argparse
from functools import partial
from pathlib import Path

from solver.cli.arguments import add_computing, add_settings, scenario_of, warn
from solver.cli.printing import print_table
from solver.cli.progress_bar import progress_bar
from solver.errors import ScenarioError
from solver.io.files import check_outputs
from solver.reports import pdf, results
from solver.reports.comparison import check_count, compare, kind_of
from solver.reports.options import free_name, own_title, with_kept
from solver.scenario import Scenario
from solver.scenario.keys import parse_setting

HELP = "Set scenarios, and the options that they keep, side by side. With no file named, print the summary."
_RUN_PART = 0.6  # of the progress, where a file is written too


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.add_argument(
        "scenarios", metavar="SCENARIO", nargs="+", help="files or presets; the others are measured against the first"
    )
    add_settings(parser)
    parser.add_argument("--out", metavar="FILE", action="append", help="a .pdf, .xlsx or .csv file; may be repeated")
    parser.add_argument("--title", metavar="TEXT", default="", help="the report's title")
    add_computing(parser, cluster=False)


def _load(source: str, settings: list[str], inputs: list[Path]) -> Scenario:
    """With the settings made in its options too, so that all are compared under the same conditions."""
    where = source
    try:
        scenario, kept = scenario_of(source, settings, inputs), []
        for name, own in scenario.option:
            where = f'the option "{name:.60}" of {source}'
            kept.append((name, own.updated(dict(map(parse_setting, settings)))))
    except ScenarioError as error:
        if Path(where).name in error.reason:
            raise
        raise ScenarioError(f"{error.reason} (in {where})", error.key) from None
    return scenario.with_options(kept)


def _named(sources: list[str], scenarios: list[Scenario]) -> dict[str, Scenario]:
    """By their titles if those tell them apart, and else by the names of their files."""
    titles = ["" if each.option else own_title(each) for each in scenarios]
    stems, named = [Path(source).stem for source in sources], dict[str, Scenario]()
    for source, stem, title, scenario in zip(sources, stems, titles, scenarios, strict=True):
        name = title if title and titles.count(title) == 1 else stem if stems.count(stem) == 1 else source
        named[free_name(name, named)] = scenario
    return named


def execute(options: argparse.Namespace) -> None:
    """Carry out the command."""
    inputs: list[Path] = []
    outputs = options.out or []
    check_count(len(options.scenarios))
    named = _named(options.scenarios, [_load(source, options.set, inputs) for source in options.scenarios])
    if ".pdf" in [kind_of(path) for path in outputs]:
        pdf.check_size([option.scenario for option in with_kept(named.items())])
    check_outputs(outputs, inputs)
    part, remarks = _RUN_PART if outputs else 1.0, []
    with progress_bar() as progress:
        comparison = compare(
            named,
            title=options.title,
            engine=options.engine,
            workers=options.workers,
            progress=lambda done: progress(part * done),
        )

        def saved(number: int, done: float) -> None:
            progress(part + (1 - part) * (number + done) / len(outputs))

        for number, path in enumerate(outputs):
            remarks += comparison.save(path, partial(saved, number))
    for text in [*comparison.warnings, *remarks]:
        warn(text)
    if not outputs:
        print_table(results.turned(comparison.summary))
        print_table(comparison.differences)
        print(f"\n{comparison.finding}")
