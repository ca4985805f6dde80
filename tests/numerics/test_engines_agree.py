"""The compiled engine gives numpy's bits, so everything that the other tests show holds for it too."""

import threading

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
