"""Spreading a sweep's runs over the cores, or over someone else's executor."""

import os
import queue
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import islice
from typing import Protocol

from solver import limits
from solver.analysis.sweeps.processes import Children
from solver.analysis.sweeps.row import Outcome, failure, run_row
from solver.engine import choice
from solver.errors import ScenarioError
from solver.scenario import Scenario, validation

_IN_FLIGHT = 2 * limits.SWEEP_WORKERS  # runs handed at one time to an executor, whose size is unknown
_QUEUED_PER_THREAD = 16  # handing over thousands at once would hold up the window
_REPORT_EVERY = 0.1  # s
_STEPS_WORTH_A_PROCESS = 2000  # fewer are done before a new process has imported numpy

Submit = Callable[[int], Future[Outcome]]


class Table(Protocol):
    scenario: Scenario

    def changes_at(self, index: int) -> dict[str, float]: ...
    def record(self, index: int, outcome: Outcome) -> None: ...


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def check_options(engine: str, workers: int | None) -> None:
    choice.resolve(engine)  # refuses an unknown name
    if workers is not None and not (isinstance(workers, int) and 1 <= workers <= limits.SWEEP_WORKERS):
        raise ScenarioError(f"must be a whole number from 1 to {limits.SWEEP_WORKERS:,}, not {workers!r}", "workers")


def _run_elsewhere(
    scenario: Scenario, changes: dict[str, float], engine: str, typical: Scenario, runs: float
) -> Outcome:
    # Only the worker knows whether it has a compiler.
    return run_row(scenario, changes, choice.for_many(engine, typical, runs))


@contextmanager
def _own_pool(table: Table, engine: str, workers: int, apart: bool, running: dict[int, float]) -> Iterator[Submit]:
    """Threads that run rows themselves, or with `apart` each in its own process. None outlives the block."""
    stopping, children = threading.Event(), Children()

    def report(index: int, fraction: float) -> None:
        if stopping.is_set():
            raise CancelledError
        running[index] = fraction

    def work(index: int) -> Outcome:
        try:
            report(index, 0.0)
            run = children.run_row if apart else run_row
            return run(table.scenario, table.changes_at(index), engine, partial(report, index))
        finally:
            running.pop(index, None)

    pool = ThreadPoolExecutor(workers, thread_name_prefix="sweep")
    try:
        yield lambda index: pool.submit(work, index)
    finally:
        stopping.set()
        children.kill()
        pool.shutdown(cancel_futures=True)
        children.close()


def _collect(table: Table, indices: list[int], submit: Submit, most: int, report: Callable[[], None]) -> None:
    waiting, flying = iter(indices), dict[Future[Outcome], int]()
    landed = queue.SimpleQueue[Future[Outcome]]()

    def record(future: Future[Outcome]) -> None:
        error = CancelledError("the executor dropped this run") if future.cancelled() else future.exception()
        table.record(flying[future], failure(error) if error else future.result())
        del flying[future]

    try:
        while True:
            for index in islice(waiting, min(most - len(flying), 256)):
                flying[future := submit(index)] = index
                future.add_done_callback(landed.put)
            if not flying:
                return
            try:
                record(landed.get(timeout=_REPORT_EVERY))
                for _ in range(landed.qsize()):
                    record(landed.get())
            except queue.Empty:
                pass
            report()
    finally:
        for future in reversed(list(flying)):  # the last first, or an idle worker would chase the cancelling
            if not future.cancel() and future.done() and not future.exception():
                record(future)


def run_all(
    table: Table,
    indices: list[int],
    typical: Scenario,
    engine: str,
    workers: int | None,
    executor: Executor | None,
    report: Callable[[float], None],
) -> None:
    """Record the rows at `indices`. `report` gets the sum of the fractions of the runs under way, and may raise."""
    workers, running = min(workers or cores(), len(indices)), dict[int, float]()
    runs = len(indices) / workers
    with ExitStack() as stack:
        if executor is None:
            engine = choice.for_many(engine, typical, runs, lambda: report(0.0))
            steps = len(indices) * validation.expected_steps(typical)
            apart = engine == "numpy" and steps > _STEPS_WORTH_A_PROCESS
            threads = workers if apart or engine == "compiled" else 1
            submit = stack.enter_context(_own_pool(table, engine, threads, apart, running))
        else:

            def submit(index: int, /) -> Future[Outcome]:
                return executor.submit(_run_elsewhere, table.scenario, table.changes_at(index), engine, typical, runs)

        most = _QUEUED_PER_THREAD * workers if executor is None else _IN_FLIGHT
        _collect(table, indices, submit, most, lambda: report(sum(list(running.values()))))
