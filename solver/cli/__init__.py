"""The `hetaro` command. Each subcommand is a module with HELP, add_arguments and execute, listed in COMMANDS."""

import argparse
import errno
import os
import sys

from solver.cli import fit, paper, presets, run, sweep, window
from solver.cli.arguments import Parser
from solver.errors import HetaroError
from solver.version import __version__

COMMANDS = {"run": run, "paper": paper, "sweep": sweep, "fit": fit, "presets": presets}
BAD_INPUT = 2
INTERRUPTED = 130  # what shells report for Ctrl-C
PIPE_CLOSED = 141
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def _command_parser(name: str) -> Parser:
    parser = Parser(prog=f"hetaro {name}", description=COMMANDS[name].HELP)
    COMMANDS[name].add_arguments(parser)
    return parser


def _main_parser() -> Parser:
    # argparse's subparsers cannot share their place with an optional SCENARIO, so the commands are listed here.
    commands = "\n".join(_command_parser(name).format_help() for name in COMMANDS)
    parser = Parser(
        prog="hetaro",
        description=f"{window.HELP}\nThese commands need no window: {', '.join(COMMANDS)}.",
        epilog=commands,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"hetaro {__version__}")
    window.add_arguments(parser)
    return parser


def _drop_output() -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python's last flush would complain


def main(argv: list[str], open_window: window.OpenWindow) -> int:
    """Carry out a command line and return its exit status."""
    try:
        if not argv or argv[0] not in COMMANDS:
            window.refuse_misspelt_command(argv, COMMANDS)
            return window.execute(_main_parser().parse_args(argv), open_window)
        COMMANDS[argv[0]].execute(_command_parser(argv[0]).parse_args(argv[1:]))
        sys.stdout.flush()
    except SystemExit as stop:  # --help and --version
        return int(stop.code or 0)
    except HetaroError as error:
        print(f"hetaro: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("hetaro: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        _drop_output()
        return PIPE_CLOSED
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
        _drop_output()  # named files report their own failures, so this is where the output was redirected
        print(f"hetaro: cannot write the output: {error.strerror}", file=sys.stderr)
        return BAD_INPUT
    return 0
