"""The compiled engine gives numpy's bits, so everything that the other tests show holds for it too."""

import threading

import numpy as np
import pytest
from cases import far_from_the_paper, random_coupled, random_paper, staircase

import solver
from solver.engine import compiler
from solver.engine.state import new_film, new_road
from solver.results import joined
from solver.schemes import SCHEMES
from solver.simulation import _plans

pytestmark = pytest.mark.usefixtures("compiled_schemes")


def assert_engines_agree(case):
    plain, compiled = (solver.simulate(case, engine) for engine in ("numpy", "compiled"))
    assert np.array_equal(plain.cells, compiled.cells) and np.array_equal(plain.gauges, compiled.gauges)
    assert plain.summary == compiled.summary


@pytest.mark.parametrize("preset", solver.presets())
def test_on_every_preset(preset):
    assert_engines_agree(solver.load(preset))


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("draw", [random_paper, random_coupled])
def test_on_any_drawing(draw, seed):
    assert_engines_agree(draw(seed) if seed < 30 or draw is random_paper else far_from_the_paper(draw(seed), seed))


@pytest.mark.parametrize("scheme", ["roe", "godunov"])
def test_across_the_tiles_of_a_long_road(scheme):
    rng = np.random.default_rng(0)
    holes = staircase(9000, rng.random(900) * (rng.random(900) < 0.8))
    run = {"run.cells": 9000, "run.duration": 0.5, "run.scheme": scheme}
    assert_engines_agree(solver.Scenario().updated({"road.length": 9000, "initial.total_density": holes, **run}))


def test_auto_changes_engine_in_mid_run_without_a_trace(monkeypatch):
    case = solver.load("paper-congested-20", {"run.duration": 10})
    marcher = compiler.loaded("roe")
    monkeypatch.setenv("HETARO_ENGINE", "auto")
    monkeypatch.setattr(compiler, "_loaded", {})
    monkeypatch.setattr(compiler, "is_possible", lambda scheme: False)
    simulation, parts, engines = solver.Simulation(case, slice_seconds=0), [], []
    for batch in simulation:
        parts.append(batch)
        engines.append(simulation.engine)
        if simulation.time > 3:
            compiler._loaded["roe"] = marcher
    assert (engines[0], engines[-1]) == ("numpy", "compiled")
    assert np.array_equal(joined(parts).cells, solver.simulate(case, "numpy").cells)


def test_compiled_code_lets_other_threads_run():
    case = solver.load("paper-free-20", {"run.cells": 20_000, "road.length": 1e5, "run.record_every": 60})
    road = new_road(case, np.inf)
    arguments = (road, SCHEMES["roe"].prepare(case)[0], next(_plans(case)), 0, new_film(road, 1), 1200)
    one_call = threading.Thread(target=compiler.loaded("roe"), args=arguments)
    one_call.start()
    seen = set()
    while one_call.is_alive():
        seen.add(float(road.clock["steps"]))
    assert len(seen - {0, 1200}) > 1
