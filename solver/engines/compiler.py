"""The child process that compiles one program into the cache.

Compiling holds Python's interpreter lock for seconds and cannot be interrupted. A child holds up nobody.
"""

import atexit
import gc
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from solver.child import start_python
from solver.engines import cache


def _compile(name: str, folder: str, fingerprint: str) -> None:
    if fingerprint != cache.FINGERPRINT:
        sys.exit("Hetaro's files have changed since it was started")
    # numba would colour an error for each overload that it passes over, and import scipy for its linear algebra.
    os.environ["NUMBA_DISABLE_ERROR_MESSAGE_HIGHLIGHTING"], sys.modules["scipy"] = "1", None  # type: ignore[assignment]
    gc.disable()  # the process ends when it is done
    from filelock import FileLock

    from solver.engines import numba_engine

    entry, lock = Path(folder, name), FileLock(Path(folder, f"{name}.lock"))
    with suppress(OSError, NotImplementedError):  # where files cannot be locked, each process compiles for itself
        lock.acquire()
    if not cache.is_intact(entry):
        shutil.rmtree(entry, ignore_errors=True)
    numba_engine.compile_into(name, entry)
    cache.seal(entry)
    lock.release()
    os._exit(0)  # tearing numba down takes another second


class Compiler:
    """Starts at once, and finishes even if this process ends first. Of several for one program, one does the work."""

    def __init__(self, name: str) -> None:
        cache.prune()
        cache.folder().mkdir(parents=True, exist_ok=True)
        self._log = log = tempfile.TemporaryFile(dir=cache.folder())  # noqa: SIM115
        arguments = (name, str(cache.folder()), cache.FINGERPRINT)
        self._child = start_python(_compile, *arguments, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        atexit.register(self._leave)

    def final_message(self) -> str | None:
        """The last line that the child printed, or else its status. None while it is at work."""
        if self._child.poll() is None:
            return None
        self._log.seek(0)
        lines = self._log.read().decode(errors="replace").strip().splitlines()
        return lines[-1] if lines else f"the compiler ended with status {self._child.returncode}"

    def _leave(self) -> None:
        if cache.folder().name.startswith(cache.TEMPORARY):  # it is about to be deleted
            self._child.kill()
            self._child.wait()
        self._child.returncode = self._child.returncode or 0  # or Python warns that it is still running
