"""`hetaro paper`: redraw the paper's figures."""

import argparse

from solver import units
from solver.cli.progress_bar import progress_bar
from solver.io.canvas import FORMATS

HELP = "Redraw the paper's six figures, each with its data as CSV."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.add_argument("--out", metavar="DIR", required=True, help="the folder to write to; it is made if need be")
    parser.add_argument("--format", choices=FORMATS, default="png", help="the figures' format (default: png)")
    parser.add_argument("--units", choices=list(units.SYSTEMS), default="si", help="the figures' units (default: si)")


def execute(options: argparse.Namespace) -> None:
    """Carry out the command."""
    from solver.io.figures.paper import draw_paper

    with progress_bar() as progress:
        paths = draw_paper(options.out, progress, format=options.format, system=options.units)
    print(*paths, sep="\n")
