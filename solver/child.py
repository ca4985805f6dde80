"""The one way to start a child Python."""

import os
import subprocess
import sys
from collections.abc import Callable
from typing import Any

_WINDOWS_FLAGS = ("CREATE_NO_WINDOW", "BELOW_NORMAL_PRIORITY_CLASS")


def cores() -> int:
    """The number of cores that this process and its children may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def start_python(function: Callable[..., Any], *arguments: str, **streams: Any) -> subprocess.Popen[bytes]:
    """Call a module's `function` in a new process. `streams` are Popen's stdin, stdout and stderr.

    The child finds its modules wherever the parent does, and leaves Ctrl-C for the parent to act on.
    Its priority is lower from the start, so that the window gets a core even while children use them all.
    """
    name, end = function.__name__, 1 + len(arguments)
    code = (
        "import os, signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); hasattr(os, 'nice') and os.nice(5); "
        f"sys.path[:] = sys.argv[{end}:]; from {function.__module__} import {name}; {name}(*sys.argv[1:{end}])"
    )
    return subprocess.Popen(
        [sys.executable, "-P", "-c", code, *arguments, *map(str, sys.path)],
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},  # or each child starts a thread per core
        process_group=0,  # not a session: Linux shares the cores evenly among those, whatever their priority
        creationflags=sum(getattr(subprocess, flag, 0) for flag in _WINDOWS_FLAGS),
        **streams,
    )
