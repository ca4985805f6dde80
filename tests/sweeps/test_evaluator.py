import contextvars
import multiprocessing
import os
import subprocess
import sys
import threading
from concurrent.futures import CancelledError, Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import solver
from solver import ScenarioError, Sweep
from solver.child import start_python
from solver.studies import evaluator
from solver.studies.evaluator import Evaluator
from solver.studies.giving_way import GIVE_WAY
from solver.studies.processes import Children

SHARES = {"motorcycle_share": [0.1, 0.3, 0.5, 0.7, 0.9]}


@pytest.fixture(autouse=True)
def _no_thread_is_left():
    yield
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("evaluator")]


@pytest.fixture
def children(monkeypatch):
    """Makes even short runs go to child processes, and lists those."""
    started = []

    class Watched(subprocess.Popen):
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            started.append(self)

    monkeypatch.setattr(evaluator, "_STEPS_WORTH_A_PROCESS", 0)
    monkeypatch.setattr(subprocess, "Popen", Watched)
    yield started
    assert all(child.returncode is not None for child in started)


class Backwards(Executor):
    """Holds its jobs until it has them all, and does the last first."""

    def __init__(self, count):
        self.count, self.jobs = count, []

    def submit(self, function, *arguments):
        self.jobs.append((future := Future(), function, arguments))
        for waiting, work, given in reversed(self.jobs) if len(self.jobs) == self.count else ():
            self.finish(waiting, work(*given))
        return future

    def finish(self, future, outcome):
        future.set_result(outcome)


@pytest.mark.slow
def test_every_executor_gives_the_same_rows_in_the_same_order(ring):
    expected = list(solver.sweep(ring, SHARES).rows())
    spawned = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
    for executor in (Backwards(5), ThreadPoolExecutor(3), spawned):
        with executor:
            assert list(solver.sweep(ring, SHARES, executor=executor).rows()) == expected
            executor.submit(abs, 1)  # it is left open


def test_what_an_executor_loses_is_a_failed_row(ring):
    class Lossy(Backwards):
        def finish(self, future, outcome):
            if future is self.jobs[1][0]:
                future.set_exception(OSError("worker lost"))
            elif future is self.jobs[3][0]:
                future.cancel()
            else:
                future.set_result(outcome)

    sweep = solver.sweep(ring, SHARES, executor=Lossy(5))
    assert sweep.finished.all() and sorted(sweep.errors) == [1, 3]
    assert "worker lost" in sweep.errors[1] and "dropped" in sweep.errors[3]


@pytest.mark.slow
def test_numpy_runs_get_a_process_for_each_core(ring, children, monkeypatch):
    monkeypatch.setattr(evaluator, "cores", lambda: 3)
    fractions = []
    sweep = solver.sweep(ring, SHARES, engine="numpy", progress=lambda sweep: fractions.append(sweep.fraction))
    assert len(children) == 3
    assert fractions == sorted(fractions) and fractions[-1] == 1
    assert list(sweep.rows()) == list(solver.sweep(ring, SHARES, executor=Backwards(5)).rows())


@pytest.mark.slow
def test_a_process_that_dies_costs_only_its_own_row(ring, children):
    def kill_the_first(sweep):
        if sweep.fraction:
            children[0].kill()

    sweep = solver.sweep(ring, {"run.duration": [1e5, 1]}, engine="numpy", workers=1, progress=kill_the_first)
    assert list(sweep.errors) == [0] and "ended early" in sweep.errors[0] and sweep["car_mean_speed_m_s"][1] > 0


@pytest.mark.parametrize("apart", [False, True])
def test_a_cancel_stops_a_long_run_and_keeps_the_finished_rows(ring, children, monkeypatch, apart):
    monkeypatch.setattr(evaluator, "_STEPS_WORTH_A_PROCESS", 0 if apart else np.inf)

    def stop(sweep):
        if sweep.finished.sum() == 2:
            raise KeyboardInterrupt

    sweep = Sweep(ring, {"run.duration": [1, 2, 1e7, 3]})
    with pytest.raises(KeyboardInterrupt):
        sweep.run(engine="numpy", workers=1, progress=stop)
    assert [row["run.duration"] for row in sweep.rows()] == [1, 2] and not sweep.errors
    assert len(children) == apart


def test_a_run_that_begins_during_a_cancel_starts_no_process(ring, children):
    (pool := Children()).kill()
    job = (ring, {"run.duration": 1}, lambda simulation: simulation.time, "numpy", 1)
    with pytest.raises(CancelledError):
        pool.run_job(*job, report=lambda _: None)
    assert not children
    pool.close()
    assert pool.run_job(*job, report=lambda _: None).value == 1
    pool.close()


def test_a_second_call_does_only_what_is_left(ring):
    class FirstTwo(Backwards):
        def finish(self, future, outcome):
            if future in (self.jobs[0][0], self.jobs[1][0]):
                future.set_result(outcome)

    sweep, first = Sweep(ring, SHARES), FirstTwo(5)
    with pytest.raises(ZeroDivisionError):
        sweep.run(executor=first, progress=lambda _: 1 / 0)
    assert [future.cancelled() for future, *_ in first.jobs] == [False, False, True, True, True]
    assert list(sweep.run(executor=(second := Backwards(3))).rows()) == list(solver.sweep(ring, SHARES).rows())
    assert len(second.jobs) == 3


@pytest.mark.parametrize("options", [{"workers": 0}, {"workers": 10**6}, {"engine": "gpu"}])
def test_bad_options_are_refused_by_name(ring, options):
    with pytest.raises(ScenarioError, match=next(iter(options))):
        solver.sweep(ring, SHARES, **options)


def test_an_evaluator_keeps_its_processes_from_batch_to_batch(ring, children):
    with Evaluator("numpy", workers=1) as pool:
        first = pool.evaluate(lambda run: (os.getpid(), run.time), [ring.updated({"run.duration": 2}), ring])
        second = pool.evaluate(lambda run: (os.getpid(), run.time), [{"run.duration": 3}, {"road.width": -1}], ring)
        assert pool.evaluate(len, []) == []
    pid = children[0].pid
    assert [each.value for each in first + second] == [(pid, 2), (pid, ring.run.duration), (pid, 3), None]
    assert "road.width" in second[1].error and len(children) == 1


@pytest.mark.parametrize("apart", [False, True])
@pytest.mark.slow
def test_an_evaluator_goes_on_after_a_cancel_and_a_failed_measure(ring, children, monkeypatch, apart):
    monkeypatch.setattr(evaluator, "_STEPS_WORTH_A_PROCESS", 0 if apart else np.inf)
    with Evaluator("numpy", workers=1) as pool:
        with pytest.raises(ZeroDivisionError):
            pool.evaluate(id, [{"run.duration": 1e7}], ring, report=lambda fraction: fraction and 1 / 0)
        failed, good = pool.evaluate(lambda run: 1 / (run.time - 1), [{"run.duration": 1}, {"run.duration": 3}], ring)
    assert "ZeroDivisionError" in failed.error and good.value == 0.5


@pytest.mark.slow
def test_a_process_that_dies_between_batches_costs_no_run(ring, children):
    with Evaluator("numpy", workers=1) as pool:
        before = pool.evaluate(lambda run: run.time, [ring])
        children[0].kill()
        children[0].wait()
        assert pool.evaluate(lambda run: run.time, [ring]) == before and not before[0].error


def test_small_batches_add_up_to_compiled_code(ring, monkeypatch):
    asked = []
    monkeypatch.setattr(evaluator.choice, "engine_for_runs", lambda _, __, runs, pause: asked.append(runs) or "numpy")
    with Evaluator(workers=2) as pool:
        for _ in range(3):
            pool.evaluate(id, [{"run.duration": 0.1}] * 4, ring)
    assert sorted(set(asked)) == [2, 4, 6]


@pytest.mark.slow
def test_a_script_without_a_main_guard_can_send_its_own_measure(tmp_path):
    (tmp_path / "script.py").write_text("""
import os, solver
from solver.studies import evaluator
def worker(simulation):
    return os.getpid()
evaluator._STEPS_WORTH_A_PROCESS = 0
with evaluator.Evaluator("numpy") as pool:
    print(pool.evaluate(worker, [{"run.duration": 1}])[0].value not in (None, os.getpid()))
""")
    environment = {**os.environ, "PYTHONPATH": str(Path(solver.__file__).parents[1])}
    assert subprocess.check_output([sys.executable, tmp_path / "script.py"], env=environment).split() == [b"True"]


def test_the_threads_of_a_study_give_way_as_the_thread_that_starts_it_asks():
    asked, context = set(), contextvars.copy_context()
    context.run(GIVE_WAY.set, lambda: asked.add(threading.current_thread().name))
    scenario = solver.load("paper-congested-20", {"run.duration": 1})
    Sweep(scenario, SHARES).run(workers=2)
    assert not asked
    context.run(Sweep(scenario, SHARES).run, workers=2)
    assert asked and all(name.startswith("evaluator") for name in asked)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has priority classes in place of these")
def test_a_child_has_a_lower_priority_in_the_same_session_and_a_process_group_of_its_own():
    with start_python(input, "ready", stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        assert child.stdout.read(5) == b"ready"
        own, lowered = (os.getpriority(os.PRIO_PROCESS, each) for each in (0, child.pid))
        session, group = os.getsid(child.pid), os.getpgid(child.pid)
        child.communicate(b"\n")
    assert lowered == min(own + 5, 19) and session == os.getsid(0) and group == child.pid
