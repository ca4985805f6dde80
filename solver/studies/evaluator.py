"""Many runs at a time, on all cores or on someone else's executor."""

import queue
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from itertools import islice
from typing import Any, Self

from solver import limits
from solver.child import cores
from solver.engines import choice
from solver.errors import ScenarioError, require_type
from solver.scenario import Scenario, validation
from solver.studies.cluster import dask_executor
from solver.studies.giving_way import GIVE_WAY
from solver.studies.job import Changes, Measure, Outcome, Report, failure, run_job
from solver.studies.processes import Children

_IN_FLIGHT = 2 * limits.SWEEP_WORKERS  # runs handed at one time to an executor, whose size is unknown
_QUEUED_PER_THREAD = 16  # handing over thousands at once would hold up the window
_REPORT_EVERY = 0.1  # s
_STEPS_WORTH_A_PROCESS = 2000  # fewer are done before a new process has imported numpy

Record = Callable[[int, Outcome], None]


class Evaluator:
    """Runs one batch of scenarios after another, on `workers` cores (by default all) or else through `executor`.

    Its threads and processes last from batch to batch, so use it in a `with` block. An executor is left open.
    With `scheduler`, the address of a Dask cluster, the block connects to that and uses it as the executor.
    """

    def __init__(
        self,
        engine: str = "auto",
        workers: int | None = None,
        executor: Executor | None = None,
        scheduler: str | None = None,
    ) -> None:
        choice.resolve(engine)  # refuses an unknown name
        if workers is not None and not (isinstance(workers, int) and 1 <= workers <= limits.SWEEP_WORKERS):
            most = limits.SWEEP_WORKERS
            raise ScenarioError(f"must be a whole number from 1 to {most:,}, not {workers!r}", "workers")
        if not hasattr(executor, "submit"):
            require_type("executor", executor, type(None), "a concurrent.futures.Executor")
        if scheduler is not None and (executor is not None or workers is not None):
            raise ScenarioError("has its own workers, so it cannot go with workers or an executor", "scheduler")
        self._scheduler, self._connection = scheduler, ExitStack()
        self._engine, self._workers, self._executor = engine, workers or cores(), executor
        self._pools: dict[int, ThreadPoolExecutor] = {}  # by their number of threads
        self._children, self._stopping = Children(), threading.Event()
        self._running: dict[int, float] = {}  # the fraction done of each run under way
        # Many small batches are worth compiled code, or processes, as much as a large one.
        self._runs_per_worker = self._steps = 0.0

    def __enter__(self) -> Self:
        if self._scheduler is not None:
            self._executor = self._connection.enter_context(dask_executor(self._scheduler))
        return self

    def __exit__(self, *error: Any) -> None:
        self.close()
        self._connection.__exit__(*error)

    def close(self) -> None:
        """Stop the runs under way, and end all threads and processes. Another batch would start new ones."""
        self._stopping.set()
        self._children.kill()
        while self._pools:
            self._pools.popitem()[1].shutdown(cancel_futures=True)
        self._children.close()
        self._stopping.clear()

    def expect(self, runs: int) -> None:
        """So many runs will follow in small batches. The first batch then gets the engine that suits them all."""
        self._runs_per_worker += runs / self._workers

    def evaluate(
        self,
        measure: Measure,
        runs: Sequence[Scenario | Changes],
        base: Scenario | None = None,
        report: Report = lambda _: None,
    ) -> list[Outcome]:
        """The outcome of each run, in order. A run is a scenario, or changes to `base`.

        `measure` gets the finished simulation. It and its value must be picklable. `report` gets the fraction done.
        """
        jobs = [(run, {}) if isinstance(run, Scenario) else (base or Scenario(), run) for run in runs]
        outcomes: dict[int, Outcome] = {}

        def report_fraction(under_way: float) -> None:
            report(min((len(outcomes) + under_way) / len(jobs), 1.0))

        if jobs:
            self.stream(measure, jobs, len(jobs), jobs[len(jobs) // 2][0], outcomes.__setitem__, report_fraction)
        return [outcomes[index] for index in range(len(jobs))]

    def stream(
        self,
        measure: Measure,
        jobs: Iterable[tuple[Scenario, Changes]],
        count: int,
        typical: Scenario,
        record: Record,
        report: Report,
    ) -> None:
        """Do `count` runs, each about as long as `typical`. As each ends, `record` gets its place and its outcome.

        `report` gets the sum of the fractions of the runs under way, several times a second. If it raises, or on
        Ctrl-C, the runs stop and those that had finished are recorded. Both are called in this thread.
        """
        self._runs_per_worker += max(count / self._workers, 1)
        self._steps += count * validation.expected_steps(typical)
        engine, runs, threads = self._engine, self._runs_per_worker, self._workers
        run: Callable[..., Outcome] = run_job
        give_way = GIVE_WAY.get()
        # With an executor, only its workers know whether they have a compiler.
        if self._executor is None and choice.engine_for_runs(engine, typical, runs, lambda: report(0.0)) == "numpy":
            engine = "numpy"
            run, threads = (self._children.run_job, threads) if self._steps > _STEPS_WORTH_A_PROCESS else (run_job, 1)

        def submit(index: int, job: tuple[Scenario, Changes]) -> Future[Outcome]:
            if self._executor is not None:
                return self._executor.submit(run_job, *job, measure, engine, runs)
            if threads not in self._pools:
                self._pools[threads] = ThreadPoolExecutor(threads, thread_name_prefix="evaluator")
            return self._pools[threads].submit(self._watch, index, partial(run, *job, measure, engine, runs), give_way)

        futures = ((submit(index, job), index) for index, job in enumerate(jobs))
        most = _QUEUED_PER_THREAD * self._workers if self._executor is None else _IN_FLIGHT
        try:
            _collect(futures, most, record, lambda: report(sum(list(self._running.values()))))
        except BaseException:
            self.close()
            raise

    def _watch(self, index: int, run: Callable[..., Outcome], give_way: Callable[[], None]) -> Outcome:
        def report(fraction: float) -> None:
            if self._stopping.is_set():
                raise CancelledError
            self._running[index] = fraction
            give_way()

        try:
            report(0.0)
            return run(report=report)
        finally:
            self._running.pop(index, None)


def _collect(
    futures: Iterator[tuple[Future[Outcome], int]], most: int, record: Record, report: Callable[[], None]
) -> None:
    """Keep up to `most` of `futures` submitted, and record each as it ends."""
    pending: dict[Future[Outcome], int] = {}
    ended = queue.SimpleQueue[Future[Outcome]]()

    def finish(future: Future[Outcome]) -> None:
        error = CancelledError("the executor dropped this run") if future.cancelled() else future.exception()
        record(pending[future], failure(error) if error else future.result())
        del pending[future]

    try:
        while True:
            for future, index in islice(futures, min(most - len(pending), 256)):
                pending[future] = index
                future.add_done_callback(ended.put)
            if not pending:
                return
            try:
                finish(ended.get(timeout=_REPORT_EVERY))
                for _ in range(ended.qsize()):
                    finish(ended.get())
            except queue.Empty:
                pass
            report()
    finally:
        for future in reversed(list(pending)):  # the last first, or an idle worker would chase the cancelling
            if not future.cancel() and future.done() and not future.exception():
                finish(future)
