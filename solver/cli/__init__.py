"""The `hetaro` command. Each subcommand is a module with HELP, add_arguments and execute, listed in COMMANDS."""

import argparse
import errno
import signal
import sys
from importlib import import_module
from types import ModuleType

from solver.cli import window
from solver.cli.arguments import Parser
from solver.cli.interrupts import interruptible
from solver.cli.streams import guarded_streams
from solver.errors import HetaroError
from solver.version import __version__

COMMANDS = (
    "run",
    "paper",
    "sweep",
    "optimise",
    "compare",
    "fit",
    "calibrate",
    "replay",
    "counts",
    "presets",
    "shortcut",
)
BAD_INPUT = 2
PIPE_CLOSED = 141
_SIGNALLED = 128  # shells report this plus the signal's number: 130 for Ctrl-C


def _command(name: str) -> ModuleType:
    return import_module(f"{__name__}.{name}")  # only when it is asked for, so that the others start sooner


def _command_parser(name: str) -> Parser:
    parser = Parser(prog=f"hetaro {name}", description=_command(name).HELP)
    _command(name).add_arguments(parser)
    return parser


class _MainParser(Parser):
    def format_help(self) -> str:
        # argparse's subparsers cannot share their place with an optional SCENARIO, so the commands are listed here.
        return "\n".join([super().format_help(), *(_command_parser(name).format_help() for name in COMMANDS)])


def _main_parser() -> Parser:
    parser = _MainParser(
        prog="hetaro",
        description=f"{window.HELP}\nThese commands need no window: {', '.join(COMMANDS)}.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"hetaro {__version__}")
    window.add_arguments(parser)
    return parser


def _printing_status(error: OSError | None, saved: bool) -> int:
    """The exit status of a command that has done its work. Where the result is `saved`, printing matters little."""
    if error is None:
        return 0
    if isinstance(error, BrokenPipeError) or error.errno == errno.EINVAL:  # a closed pipe, as Windows reports it
        return 0 if saved else PIPE_CLOSED
    print(f"{'warning' if saved else 'hetaro'}: cannot write the output: {error.strerror or error}", file=sys.stderr)
    return 0 if saved else BAD_INPUT


def main(argv: list[str], open_window: window.OpenWindow) -> int:
    """Carry out a command line and return its exit status."""
    with guarded_streams() as output:
        try:
            if not argv or argv[0] not in COMMANDS:
                window.refuse_misspelt_command(argv, COMMANDS)
                return window.execute(_main_parser().parse_args(argv), open_window)
            options = _command_parser(argv[0]).parse_args(argv[1:])
            with interruptible():
                _command(argv[0]).execute(options)
            return _printing_status(output.error, saved=getattr(options, "out", None) is not None)
        except SystemExit as stop:  # --help and --version
            return int(stop.code or 0) or _printing_status(output.error, saved=False)
        except HetaroError as error:
            print(f"hetaro: {error}", file=sys.stderr)
            return BAD_INPUT
        except KeyboardInterrupt as interrupt:
            print("hetaro: interrupted", file=sys.stderr)
            return _SIGNALLED + getattr(interrupt, "number", signal.SIGINT)
