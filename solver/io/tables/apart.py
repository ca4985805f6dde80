"""Reading in a process of its own. calamine ends the whole process when a file makes it ask for too much memory."""

import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from solver.child import start_python
from solver.errors import ScenarioError

_MEMORY = 3_000_000_000  # bytes; enough for a workbook at the limits
_BETWEEN_PAUSES = 0.05  # s


def _answer() -> None:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):  # there is a lower cap already, or the system has none
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
    with open(0, "rb", closefd=False) as asked, open(1, "wb", closefd=False) as answered:
        function, arguments = pickle.load(asked)
        try:
            result = function(*arguments)
        except ScenarioError as error:
            result = error
        pickle.dump(result, answered)


def called_apart(function: Callable[..., Any], *arguments: Any, pause: Callable[[], None]) -> Any:
    """What `function` returns in a child process, or None if that crashes. Its ScenarioError is raised here."""
    with tempfile.TemporaryFile() as asked, tempfile.TemporaryFile() as answered:
        pickle.dump((function, arguments), asked)
        asked.seek(0)
        with start_python(_answer, stdin=asked, stdout=answered, stderr=subprocess.DEVNULL) as child:
            try:
                while child.returncode is None:
                    pause()
                    with suppress(subprocess.TimeoutExpired):
                        child.wait(_BETWEEN_PAUSES)
            finally:
                child.kill()
        answered.seek(0)
        result = None if child.returncode else pickle.load(answered)
    if isinstance(result, ScenarioError):
        raise result
    return result
