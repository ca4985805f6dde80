"""Collects the licence of everything that the installer bundles. A package without one stops the build."""

import json
import re
import shutil
from collections.abc import Iterator
from importlib.metadata import Distribution, distributions
from pathlib import Path
from typing import NamedTuple

_COMMON = Path("/usr/share/common-licenses")
_NSIS = Path("/usr/share/doc/nsis/copyright")
_PUBLIC_DOMAIN = "blessing"  # SQLite's name for it
_INTRODUCTION = """Hetaro is free software under the MIT licence. It comes with the libraries in the list below.
The folder of each one holds its licence, and its makers' list of the parts inside it, if they give one.
The folder "common" holds the licences that many of those parts share.

Qt and Qt for Python (PySide6 and shiboken6) are used under version 3 of the GNU Lesser General Public License.
They are unchanged, and you may replace them: they lie in runtime\\Lib\\site-packages.
Their sources are at https://download.qt.io/official_releases/
The parts of Qt that others wrote are listed at https://doc.qt.io/qt-6/licenses-used-in-qt.html
"""


class Package(NamedTuple):
    name: str
    version: str
    licence: str
    texts: dict[Path, Path]  # each file, by its place in the package's folder of licences


def _from_conda(conda: Path, runtime: Path) -> Iterator[Package]:
    bundled = {file.name for file in runtime.glob("*.dll")}
    for record in (json.loads(file.read_text(encoding="utf-8")) for file in sorted(conda.glob("conda-meta/*.json"))):
        if bundled & {Path(name).name for name in record["files"]}:
            folder = Path(record["extracted_package_dir"], "info", "licenses")
            texts = {file.relative_to(folder): file for file in folder.rglob("*") if file.is_file()}
            yield Package(record["name"], record["version"], record["license"], texts)


def _licence_of(wheel: Distribution) -> str:
    named = [each.rpartition(":: ")[2] for each in wheel.metadata.get_all("Classifier", []) if "License ::" in each]
    stated = wheel.metadata.get("License-Expression") or ", ".join(named) or wheel.metadata.get("License", "")
    return stated if 0 < len(stated) < 200 else "see its folder"


def _from_wheels(site: Path) -> Iterator[Package]:
    for wheel in distributions(path=[str(site)]):
        found = [file for file in wheel.files or () if re.search(r"licen[cs]e|copying|notice|/sboms/", str(file), re.I)]
        texts = {
            Path(*(part for part in file.parts[1:] if part != "licenses")): site / file
            for file in found
            if file.suffix != ".py" and (site / file).is_file()
        }
        if "LGPL-3.0" in _licence_of(wheel):  # Qt's wheels hold only its commercial licence
            texts |= {Path(name): _COMMON / name for name in ("LGPL-3", "GPL-3")}
        yield Package(wheel.name, wheel.version, _licence_of(wheel), texts)


def collect(conda: Path, runtime: Path, folder: Path) -> None:
    """Write a folder of licences for each package in `runtime`, and a list of them all."""
    packages = [*_from_conda(conda, runtime), *_from_wheels(runtime / "Lib" / "site-packages")]
    packages.append(Package("NSIS", "3", "Zlib; its LZMA module CPL-1.0", {Path("copyright"): _NSIS}))
    lines = [_INTRODUCTION]
    for name, version, licence, texts in sorted(packages, key=lambda package: package.name.lower()):
        if licence != _PUBLIC_DOMAIN and all("sboms" in place.parts for place in texts):
            raise SystemExit(f"{name} {version} comes without the text of its licence")
        lines.append(f"{name} {version}: {'public domain' if licence == _PUBLIC_DOMAIN else licence}")
        for place, text in texts.items():
            (folder / name / place).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(text, folder / name / place)
    (folder / "common").mkdir()
    for name in ("Apache-2.0", "CC0-1.0", "MPL-2.0"):
        shutil.copy(_COMMON / name, folder / "common")
    (folder / "README.txt").write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\r\n")
