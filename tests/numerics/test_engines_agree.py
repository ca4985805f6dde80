"""The compiled engine gives numpy's bits, so everything that the other tests show holds for it too."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pytest
from cases import (
    far_from_the_paper,
    random_coupled,
    random_fleet,
    random_paper,
    random_scaled,
    random_street,
    staircase,
)

import solver
from solver.engines import second_core
from solver.engines.machine_code import MACHINE_CODE
from solver.results import joined
from solver.stepping.state import new_frame_buffer
from solver.stepping.timetable import Timetable

pytestmark = pytest.mark.usefixtures("compiled_schemes")


def assert_engines_agree(case):
    plain, compiled = (solver.simulate(case, engine) for engine in ("numpy", "compiled"))
    assert np.array_equal(plain.cells, compiled.cells) and np.array_equal(plain.gauges, compiled.gauges)
    assert plain.summary == compiled.summary


@pytest.mark.parametrize("preset", solver.presets())
def test_on_every_preset(preset):
    case = solver.load(preset)
    assert_engines_agree(case.updated({"run.duration": min(case.run.duration, 60), "run.warm_up": 0}))


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("draw", [random_paper, random_coupled])
def test_on_any_drawing(draw, seed):
    assert_engines_agree(draw(seed) if seed < 30 or draw is random_paper else far_from_the_paper(draw(seed), seed))


@pytest.mark.parametrize("seed", range(21))
def test_with_any_law_classes_and_edits(seed):
    assert_engines_agree(random_fleet(seed))


@pytest.mark.parametrize("seed", range(21))
def test_with_every_element(seed):
    assert_engines_agree(random_street(seed))


@pytest.mark.parametrize("seed", range(10))
def test_with_the_scaled_pressure(seed):
    assert_engines_agree(random_scaled(seed))


@pytest.mark.parametrize("scheme", ["roe", "godunov"])
def test_across_the_tiles_of_a_long_road(scheme):
    rng = np.random.default_rng(0)
    holes = staircase(9000, rng.random(900) * (rng.random(900) < 0.8))
    run = {"run.cells": 9000, "run.duration": 0.5, "run.scheme": scheme}
    assert_engines_agree(solver.Scenario().updated({"road.length": 9000, "initial.total_density": holes, **run}))


def test_auto_changes_engine_in_mid_run_without_a_trace(monkeypatch):
    case = solver.load("paper-congested-20", {"run.duration": 10})
    marcher = MACHINE_CODE.loaded["roe"]
    monkeypatch.setenv("HETARO_ENGINE", "auto")
    monkeypatch.setattr(MACHINE_CODE, "loaded", {})
    monkeypatch.setattr(MACHINE_CODE, "is_possible", lambda name: False)
    simulation, parts, engines = solver.Simulation(case, slice_seconds=0), [], []
    for batch in simulation:
        parts.append(batch)
        engines.append(simulation.engine)
        if simulation.time > 3:
            MACHINE_CODE.loaded["roe"] = marcher
    assert (engines[0], engines[-1]) == ("numpy", "compiled")
    assert np.array_equal(joined(parts).cells, solver.simulate(case, "numpy").cells)


def test_compiled_code_lets_other_threads_run():
    case = solver.load("paper-free-20", {"run.cells": 20_000, "road.length": 1e5, "run.record_every": 60})
    _, road, work, totals, *_ = solver.Simulation(case, "numpy").snapshot()
    arguments = (road, work, totals, Timetable(case).plan(0.0, 0.0, 60.0), new_frame_buffer(road, 1), 1200)
    one_call = threading.Thread(target=MACHINE_CODE.loaded["roe"], args=arguments)
    one_call.start()
    seen = set()
    while one_call.is_alive():
        seen.add(float(road.clock["steps"]))
    assert len(seen - {0, 1200}) > 1


@pytest.fixture
def helpers(monkeypatch):
    """Every run gets a second thread. The list holds the mailbox of each call of the loop, as its run had it."""
    seen, helping = [], second_core.helping

    @contextmanager
    def watched(run, serve):
        with helping(run, serve):
            seen.append(int(run.clock["helper"]))
            yield

    for name, value in (("FEWEST_CELLS", 1), ("cores", lambda: 2), ("helping", watched)):
        monkeypatch.setattr(second_core, name, value)
    # A worker of pytest-xdist need not run its tests on the main thread.
    monkeypatch.setattr(threading, "main_thread", lambda own=threading.current_thread(): own)  # noqa: B008
    return seen


@pytest.mark.parametrize("seed", range(8))
def test_on_two_cores(helpers, seed):
    before = threading.active_count()
    assert_engines_agree(far_from_the_paper(random_paper(seed), seed) if seed % 2 else random_paper(seed))
    assert helpers and all(helpers) and threading.active_count() <= before


def test_a_run_on_another_thread_leaves_the_second_core_alone(helpers):
    with ThreadPoolExecutor(1) as pool:
        pool.submit(solver.simulate, solver.Scenario(), "compiled").result()
    assert helpers and not any(helpers)


def test_a_snapshot_of_a_run_on_two_cores_goes_on_without_its_helper(helpers):
    simulation = solver.Simulation(case := solver.load("paper-congested-20"), "compiled", slice_seconds=0)
    next(batch for batch in simulation if simulation.time > 1)
    assert all(helpers) and simulation.snapshot().run.clock["helper"] == 0
    rest = joined(list(solver.Simulation.resume(simulation.snapshot(), "compiled")))
    assert np.array_equal(rest.cells[-1], solver.simulate(case, "numpy").cells[-1])


@pytest.mark.parametrize("ends", ["ring", "open"])
@pytest.mark.parametrize("seed", range(10))
def test_on_the_longest_of_many_queues(seed, ends):
    rng = np.random.default_rng(seed)
    cells = np.repeat(np.arange(12) % 2 == seed % 2, rng.integers(1, 30, 12))
    road = {"road.length": 5 * len(cells), "road.ends": ends, "run.cells": len(cells), "run.duration": 0.01}
    jams = staircase(5 * len(cells), 0.9 * cells)
    # The first sample is numpy's on either engine, so the jams are drawn after it.
    edit = {"time": 0.005, "start": 0, "end": 5 * len(cells), "total_density": jams}
    case = solver.load("paper-congested-20", {"model": "coupled", "initial.total_density": 0, "edit": [edit], **road})
    assert_engines_agree(case)
    assert solver.simulate(case, "compiled").summary["car"]["longest_queue_m"] > 0
