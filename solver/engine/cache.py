"""Where compiled code is kept.

numba notices edits to one file only, and ours spans many. So each state of the sources gets a folder of its own.
The folders lie in the user's cache, since the install may be read-only.
"""

import atexit
import hashlib
import os
import shutil
import sys
import tempfile
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from solver.version import __version__

_PACKAGE = Path(__file__).resolve().parents[1]
_COMPILED_PACKAGES = ("engine", "exact", "models", "schemes")
_FOLDERS_KEPT = 8
_PREFIX = "engine-"


def _fingerprint() -> str:
    numba = find_spec("numba")
    digest = hashlib.sha256(f"{__version__} {sys.version} {_PACKAGE} {numba and numba.origin}".encode(errors="replace"))
    for package in _COMPILED_PACKAGES:
        for source in sorted((_PACKAGE / package).glob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


FINGERPRINT = _fingerprint()  # taken on import, so that it describes the code that this process runs


@cache
def folder() -> Path:
    from platformdirs import user_cache_path

    try:
        path = Path(os.environ.get("HETARO_CACHE") or user_cache_path("hetaro")).resolve() / (_PREFIX + FINGERPRINT)
        path.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path).close()  # numba too insists on a folder that it can write to
    except (OSError, RuntimeError):  # the second means that there is no home folder
        path = Path(tempfile.mkdtemp(prefix="hetaro-"))
        atexit.register(shutil.rmtree, path, ignore_errors=True)
    return path


def marker(scheme: str) -> Path:
    """A file that exists once the scheme is compiled. Looking for it is far quicker than importing numba."""
    return folder() / f"{scheme}.ready"


def prune() -> None:
    """Remove the folders that have gone unused for longest."""
    with suppress(OSError):
        folders = sorted(folder().parent.glob(_PREFIX + "[0-9a-f]" * 16), key=lambda path: path.stat().st_mtime)
        for old in folders[:-_FOLDERS_KEPT]:
            shutil.rmtree(old)
