"""`hetaro shortcut`: put Hetaro into the applications menu of a Linux desktop."""

import argparse
import re
import sys
from importlib.metadata import PackageNotFoundError, files
from pathlib import Path

from platformdirs import user_data_path

from solver.errors import HetaroError, WriteError
from solver.io.files import write_whole
from solver.resources import RESOURCES

HELP = "Add Hetaro to the applications menu, on Linux."
_LAUNCHER = "hetaro-window"
# The format is freedesktop.org's Desktop Entry Specification.
_ENTRY = """[Desktop Entry]
Type=Application
Name=Hetaro
GenericName=Traffic simulator
Comment=Draw mixed car and motorcycle traffic and watch shocks form
Exec={command} %f
TryExec={launcher}
Icon={icon}
Terminal=false
Categories=Science;Engineering;
Keywords=traffic;motorcycle;signal;shock;
StartupWMClass=Hetaro
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.add_argument("--remove", action="store_true", help="take it out of the menu again")


def _launcher() -> Path:
    try:
        installed = [Path(file.locate()).resolve() for file in files("hetaro") or () if file.name == _LAUNCHER]
    except PackageNotFoundError:
        installed = []
    if not installed or not installed[0].is_file():
        raise HetaroError(f"{_LAUNCHER} is not installed. In a checkout, run: scripts/start shortcut")
    return installed[0]


def _value(text: object) -> str:
    return str(text).replace("\\", "\\\\").replace("\n", "\\n")


def entry_for(launcher: Path) -> str:
    """The text of a menu entry that starts this program."""
    command = '"' + re.sub(r'(["`$\\])', r"\\\1", str(launcher)).replace("%", "%%") + '"'
    icon = RESOURCES / "icons" / "hetaro.svg"
    return _ENTRY.format(command=_value(command), launcher=_value(launcher), icon=_value(icon))


def execute(options: argparse.Namespace) -> None:
    """Carry out the command."""
    if sys.platform != "linux":
        raise HetaroError(f"this command is for Linux. Here, make a shortcut to {_LAUNCHER}, which lies beside hetaro")
    path = user_data_path("applications") / "hetaro.desktop"
    try:
        if options.remove:
            path.unlink(missing_ok=True)
            print("Hetaro is not in the applications menu any more.", file=sys.stderr)
            return
        entry = entry_for(_launcher())
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise WriteError(f"cannot change {path}: {error.strerror}") from None
    with write_whole(path) as file:
        file.write(entry.encode(errors="surrogateescape"))
    print(f"Hetaro is now in the applications menu. The entry is {path}", file=sys.stderr)
