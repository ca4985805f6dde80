"""Child processes for the numpy engine, which threads cannot speed up.

multiprocessing would not do: it reruns a user's script that has no `__main__` guard, loses its whole pool when one
child dies, and leaves a tracker process behind. These children import only the solver. Each talks over its own pipes,
so it ends as soon as its parent has gone.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from solver.analysis.sweeps.row import Outcome, failure, run_row
from solver.errors import SimulationError
from solver.scenario import Scenario

# Ctrl-C is for the parent to act on. The child finds its modules wherever the parent does.
_START = (
    "import signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); sys.path[:] = sys.argv[1:]; "
    "from solver.analysis.sweeps.processes import serve; serve()"
)


def _send(pipe: Any, message: Any) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _receive(pipe: Any) -> Any:
    return pickle.load(pipe)


def serve() -> None:
    """The child's side: for each job, send fractions done and then the outcome."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not get among the answers
    with suppress(EOFError, OSError, pickle.UnpicklingError):  # the parent has gone
        while True:
            scenario, changes, engine = _receive(sys.stdin.buffer)
            try:
                outcome = run_row(scenario, changes, engine, lambda fraction: _send(answers, fraction))
            except Exception as error:
                outcome = failure(error)
            _send(answers, outcome)
    os._exit(0)  # a normal exit would try to flush the broken pipe


def _end(child: subprocess.Popen[bytes]) -> None:
    child.kill()
    with suppress(OSError), child:  # leaving the block closes its pipes and collects it
        pass


class Children:
    """One child for each thread that calls `run_row`, started on first use."""

    def __init__(self) -> None:
        self._by_thread: dict[int, subprocess.Popen[bytes]] = {}

    def _own_child(self) -> subprocess.Popen[bytes]:
        if (thread := threading.get_ident()) not in self._by_thread:
            self._by_thread[thread] = subprocess.Popen(
                [sys.executable, "-P", "-c", _START, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},  # or each child starts a thread per core
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        return self._by_thread[thread]

    def run_row(
        self, scenario: Scenario, changes: dict[str, float], engine: str, report: Callable[[float], None]
    ) -> Outcome:
        child = self._own_child()
        try:
            _send(child.stdin, (scenario, changes, engine))
            while not isinstance(answer := _receive(child.stdout), Outcome):
                report(answer)
        except (EOFError, OSError, pickle.UnpicklingError):
            _end(self._by_thread.pop(threading.get_ident()))  # the next run gets a new one
            raise SimulationError(f"The process of this run ended early, with status {child.returncode}.") from None
        return answer

    def kill(self) -> None:
        """Make the threads that wait for an answer return at once."""
        for child in list(self._by_thread.values()):
            child.kill()

    def close(self) -> None:
        """For when no thread uses them any more."""
        while self._by_thread:
            _end(self._by_thread.popitem()[1])
