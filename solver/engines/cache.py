"""Where compiled code is kept on disk.

Each state of the sources gets a folder of its own on each kind of processor. The folders lie in the user's
cache, since the install may be read-only.
"""

import atexit
import hashlib
import itertools
import os
import platform
import secrets
import shutil
import sys
import tempfile
import time
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_ABOVE_THE_KERNELS = ("analysis", "cli", "io", "reports", "studies")  # the import contract keeps them out of programs
_CPUINFO = Path("/proc/cpuinfo" if sys.platform == "linux" else os.devnull)  # Windows would look on the current drive
_PROCESSOR_FACTS = ("vendor_id", "cpu family", "model", "flags", "CPU implementer", "CPU part", "Features")
TEMPORARY = "hetaro-"  # begins the name of a folder that goes with the process
_FOLDERS_KEPT = 8  # for this processor
_UNUSED_SECONDS = 180 * 86400  # after which another processor's folder goes too


def _digest(facts: str, root: Path = _PACKAGE, files: Iterable[Path] = ()) -> str:
    digest = hashlib.sha256(facts.encode(errors="replace"))
    for file in sorted(files):
        digest.update(os.fsencode(file.relative_to(root)) + b"\0" + file.read_bytes())
    return digest.hexdigest()[:16]


def _sources() -> list[Path]:
    tops = [path for path in _PACKAGE.iterdir() if path.name not in _ABOVE_THE_KERNELS]
    return [file for top in tops for file in (top, *top.rglob("*.py")) if file.suffix == ".py" and file.is_file()]


def _fingerprint() -> str:
    numba = find_spec("numba")
    return _digest(f"{sys.version} {_PACKAGE} {numba and numba.origin}", _PACKAGE, _sources())


FINGERPRINT = _fingerprint()  # taken on import, so that it describes the code that this process runs


def _prefix(cpuinfo: Path = _CPUINFO) -> str:
    """Names the processor. Two that get one name come to no harm, since each has a file of its own."""
    facts = [os.environ.get("PROCESSOR_IDENTIFIER") or platform.machine()]
    with suppress(OSError), cpuinfo.open(errors="replace") as lines:
        first_core = itertools.takewhile(str.strip, lines)
        facts += [line for line in first_core if line.partition(":")[0].strip() in _PROCESSOR_FACTS]
    return f"engine-{_digest(str(facts))}-"


@cache
def folder() -> Path:
    """The folder for these sources and this processor. It is a temporary one if the user's cannot be written."""
    from platformdirs import user_cache_path

    try:
        path = Path(os.environ.get("HETARO_CACHE") or user_cache_path("hetaro")).resolve() / (_prefix() + FINGERPRINT)
        path.mkdir(parents=True, exist_ok=True)
        # Not with tempfile, which on Windows retries almost without end.
        (trial := path / secrets.token_hex(8)).touch(exist_ok=False)
        trial.unlink()
    except (OSError, RuntimeError):  # the second means that there is no home folder
        path = Path(tempfile.mkdtemp(prefix=TEMPORARY))
        atexit.register(shutil.rmtree, path, ignore_errors=True)
    return path


def _checksum(entry: Path) -> bytes:
    return _digest("", entry, entry.glob("*.o")).encode()


def seal(entry: Path) -> None:
    """Note that the folder of one program is complete, with a checksum of all the code in it."""
    (partial := entry / f"checksum.{os.getpid()}").write_bytes(_checksum(entry))
    partial.replace(entry / "checksum")


def sealed_at(entry: Path) -> int | None:
    """When a program's folder was sealed, if it was. Looking is far quicker than loading it."""
    with suppress(OSError):
        return (entry / "checksum").stat().st_mtime_ns
    return None


def is_intact(entry: Path) -> bool:
    """Whether a program's folder is as it was sealed. Damaged code would crash the process that loads it."""
    with suppress(OSError):
        return (entry / "checksum").read_bytes() == _checksum(entry)
    return False


def prune() -> None:
    """Remove this processor's folders that have gone unused for longest, and any that is long out of use."""
    with suppress(OSError):
        used = {path: path.stat().st_mtime for path in folder().parent.glob("engine-" + "[0-9a-f]" * 16 + "*")}
        prefix, long_ago = _prefix(), time.time() - _UNUSED_SECONDS
        own = sorted((path for path in used if path.name.startswith(prefix)), key=used.__getitem__)
        for old in {*own[:-_FOLDERS_KEPT], *(path for path in used if used[path] < long_ago)} - {folder()}:
            shutil.rmtree(old, ignore_errors=True)
