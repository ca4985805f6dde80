"""The one way to start a child Python."""

import os
import subprocess
import sys
from collections.abc import Callable
from typing import Any


def start_python(function: Callable[..., Any], *arguments: str, **streams: Any) -> subprocess.Popen[bytes]:
    """Call a module's `function` in a new process. `streams` are Popen's stdin, stdout and stderr.

    The child finds its modules wherever the parent does, and leaves Ctrl-C for the parent to act on.
    """
    name, end = function.__name__, 1 + len(arguments)
    code = (
        f"import signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); sys.path[:] = sys.argv[{end}:]; "
        f"from {function.__module__} import {name}; {name}(*sys.argv[1:{end}])"
    )
    return subprocess.Popen(
        [sys.executable, "-P", "-c", code, *arguments, *map(str, sys.path)],
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},  # or each child starts a thread per core
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        **streams,
    )
