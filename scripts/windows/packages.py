"""Fetches packages for Windows, on Linux, and reads what their libraries link to."""

import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

import pefile

import solver

ROOT = Path(__file__).resolve().parents[2]
INSTALLER = ROOT / "dist" / f"hetaro-{solver.__version__}-setup.exe"
PYTHON = "3.12"


def conda_install(folder: Path, *names: str, platform: str | None = "win-64") -> Path:
    """Unpack conda-forge's packages into a new folder. With no platform, they are for this machine."""
    command = [
        "micromamba",
        "create",
        "--quiet",
        "--yes",
        "--prefix",
        folder,
        "--override-channels",
        "-c",
        "conda-forge",
    ]
    subprocess.run([*command, *(["--platform", platform] if platform else []), *names], check=True)
    return folder


def wheel_install(folder: Path, *requirements: str | Path) -> None:
    """Unpack Windows wheels into a folder. Unlike pip, uv judges each dependency's markers as Windows would."""
    command = [sys.executable, "-m", "uv", "pip", "install", "--quiet", "--link-mode=copy", "--only-binary=:all:"]
    target = ["--python-platform=x86_64-pc-windows-msvc", f"--python-version={PYTHON}", "--target", folder]
    subprocess.run([*command, *target, *requirements], check=True)


def imports_of(binary: Path) -> dict[str, list[str]]:
    """The functions that a program or library takes from other libraries, by their file's name in lower case."""
    with pefile.PE(binary, fast_load=True) as image:
        image.parse_data_directories([pefile.DIRECTORY_ENTRY["IMAGE_DIRECTORY_ENTRY_IMPORT"]])
        return {
            library.dll.decode().lower(): [each.name.decode() for each in library.imports if each.name]
            for library in getattr(image, "DIRECTORY_ENTRY_IMPORT", ())
        }


def with_their_libraries(binaries: Iterable[Path], libraries: Iterable[Path]) -> set[Path]:
    """These binaries, and those of `libraries` that they link to, directly or not."""
    by_name = {library.name.lower(): library for library in libraries}
    needed, waiting = set(), set(binaries)
    while waiting:
        needed.add(binary := waiting.pop())
        waiting |= {by_name[name] for name in imports_of(binary) if name in by_name} - needed
    return needed
