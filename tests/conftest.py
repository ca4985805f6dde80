import gc
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from hypothesis import settings

import solver
from solver.engines.machine_code import MACHINE_CODE
from solver.programs import program_names

# Window tests need no screen. The end-to-end test starts a real one of its own.
os.environ["QT_QPA_PLATFORM"] = "offscreen"
# No test waits for the compiler, or starts it, unless it asks to.
os.environ.setdefault("HETARO_ENGINE", "numpy")
os.environ.setdefault("HETARO_CACHE", str(Path(__file__).parents[1] / ".engine_cache"))

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


QUICK_SEEDS = 10


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out slow tests, compiled programs and most seeds")


def is_quick(item):
    seed = item.callspec.params.get("seed", 0) if hasattr(item, "callspec") else 0
    return not item.get_closest_marker("slow") and "compile_programs" not in item.fixturenames and seed < QUICK_SEEDS


def pytest_collection_modifyitems(config, items):
    if config.getoption("--quick"):
        config.hook.pytest_deselected(items=[item for item in items if not is_quick(item)])
        items[:] = filter(is_quick, items)


def pytest_collection_finish():
    gc.freeze()  # every window test collects garbage, and need not go through all the imported modules for that


@pytest.fixture(scope="session")
def compile_programs():
    """A function that gets the named programs ready, two at a time. Workers share each compile through the cache."""
    pytest.importorskip("numba")

    def compile_programs(*names):
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(MACHINE_CODE.wait_for, names))

    return compile_programs


@pytest.fixture(scope="session")
def compiled_schemes(compile_programs):
    """Gets every program ready."""
    compile_programs(*program_names())


@pytest.fixture
def in_own_folder(tmp_path, monkeypatch):
    """For a test that writes files by their bare names."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def two_signals():
    """A street with a poor offset, coarse and short enough to optimise on numpy."""
    signal = {"red": 15, "green": 15, "lost_time": 2, "cross_flow_ratio": 0.2}
    signals = [signal | {"position": 100, "name": "<b>High</b> Street"}, signal | {"position": 240, "offset": 25}]
    run = {"cells": 4, "duration": 150, "record_every": 10, "scheme": "upwind"}
    return solver.load("city-street", {"run": run, "signal": signals})
