"""Child processes for the numpy engine, which threads cannot speed up.

No library pool fits. multiprocessing reruns a user's script that has no `__main__` guard. loky does not, but it too
fails every waiting run when one child dies, starts a tracker process, and has no way to report from inside a run.
These children import only the solver. Each talks over its own pipes, so it ends as soon as its parent has gone.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import partial
from typing import Any

import cloudpickle

from solver.child import start_python
from solver.errors import SimulationError
from solver.studies.job import Outcome, Report, failure, run_job

_BROKEN_PIPE = (EOFError, OSError, pickle.UnpicklingError)


def _send(pipe: Any, message: Any) -> None:
    # cloudpickle can send a function from the user's script, which the child never imports.
    # The outer pickle keeps the stream in step even if the inner one cannot be loaded.
    pipe.write(pickle.dumps(cloudpickle.dumps(message)))
    pipe.flush()


def _receive(pipe: Any) -> bytes:
    return pickle.load(pipe)


def _serve() -> None:
    """The child's side: for each job, send fractions done and then the outcome."""
    answers = os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "wb") as null:  # noqa: PTH123
        os.dup2(2 if sys.stderr else null.fileno(), 1)  # a stray print must not get among the answers
    with suppress(*_BROKEN_PIPE):  # the parent has gone
        while job := _receive(sys.stdin.buffer):
            try:
                arguments: list[Any] = [*pickle.loads(job), partial(_send, answers)]
                _send(answers, run_job(*arguments))
            except Exception as error:
                _send(answers, failure(error))
    os._exit(0)  # a normal exit would try to flush the broken pipe


class Children:
    """As many children as there are threads in `run_job` at one time. They start on first use, and are reused."""

    def __init__(self) -> None:
        self._all: set[subprocess.Popen[bytes]] = set()
        self._idle = queue.SimpleQueue[subprocess.Popen[bytes]]()
        self._starting, self._killed = threading.Lock(), False

    def _take(self) -> subprocess.Popen[bytes]:
        with suppress(queue.Empty):
            while (child := self._idle.get_nowait()).poll() is not None:
                self._end(child)
            return child
        with self._starting:
            if self._killed:
                raise CancelledError
            self._all.add(child := start_python(_serve, stdin=subprocess.PIPE, stdout=subprocess.PIPE))
        return child

    def _end(self, child: subprocess.Popen[bytes]) -> None:
        child.kill()
        with suppress(OSError), child:  # leaving the block closes its pipes and collects it
            self._all.discard(child)

    def run_job(self, *job: Any, report: Report) -> Outcome:
        """`run_job` in a child. If the child dies, only this run is lost."""
        child = self._take()
        try:
            _send(child.stdin, job)
            while not isinstance(answer := pickle.loads(_receive(child.stdout)), Outcome):
                report(answer)
        except BaseException as error:
            self._end(child)
            if isinstance(error, _BROKEN_PIPE):
                raise SimulationError(f"The process of this run ended early, with status {child.returncode}.") from None
            raise
        self._idle.put(child)
        return answer

    def kill(self) -> None:
        """Make the threads that wait for an answer return at once. No child starts until `close`."""
        with self._starting:
            self._killed = True
        for child in list(self._all):
            child.kill()

    def close(self) -> None:
        """End every child. No thread may be using one."""
        for child in list(self._all):
            self._end(child)
        self._killed = False
