"""Which engine runs, and what becomes of the cache. Each case needs a process that has not yet met numba."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import solver
from solver.engine import cache

PACKAGE = Path(solver.__file__).parent
WITHOUT_NUMBA = "import sys; sys.modules['numba'] = None\n"
RUN = """
import sys, solver
from solver.engine import compiler
simulation = solver.Simulation(solver.load("paper-free-20", {{"run.duration": {duration}}}), "{engine}")
for _ in simulation:
    if simulation.engine == "compiled" or compiler._children:
        break
print(simulation.engine, sys.modules.get("numba") is not None, bool(compiler._children))
"""


def python(code, folder=PACKAGE.parent, **variables):
    environment = {**os.environ, "HETARO_ENGINE": "auto", **{key: str(value) for key, value in variables.items()}}
    done = subprocess.run([sys.executable, "-c", code], cwd=folder, env=environment, capture_output=True, text=True)
    return (done.stdout + done.stderr).strip()


def test_a_short_run_neither_imports_numba_nor_starts_the_compiler(tmp_path):
    assert python(RUN.format(duration=0.5, engine="auto"), HETARO_CACHE=tmp_path) == "numpy False False"


def test_a_long_run_starts_the_compiler_and_goes_on_meanwhile(tmp_path):
    pytest.importorskip("numba")
    assert python(RUN.format(duration=1e4, engine="auto"), HETARO_CACHE=tmp_path) == "numpy False True"


@pytest.mark.usefixtures("compiled_schemes")
def test_a_long_run_loads_cached_code():
    assert python(RUN.format(duration=1e4, engine="auto")) == "compiled True False"


@pytest.mark.usefixtures("compiled_schemes")
@pytest.mark.parametrize("harm", [lambda file: file.write_bytes(b"damaged"), Path.unlink])
def test_a_damaged_cache_is_compiled_again_while_numpy_runs(tmp_path, harm):
    copy = shutil.copytree(cache.folder(), tmp_path / cache.folder().name)
    for file in copy.rglob("*.nbc"):
        harm(file)
    assert python(RUN.format(duration=1e4, engine="auto"), HETARO_CACHE=tmp_path) == "numpy True True"


def test_without_numba_auto_runs_and_compiled_says_why_not():
    assert python(WITHOUT_NUMBA + RUN.format(duration=20, engine="auto")) == "numpy False False"
    assert "needs numba" in python(WITHOUT_NUMBA + RUN.format(duration=1, engine="compiled")).splitlines()[-1]


def test_a_compiler_that_fails_is_reported_and_auto_does_without(tmp_path):
    pytest.importorskip("numba")
    (tmp_path / "numba.py").write_text("raise ImportError('this numba is broken')")
    code = """
import solver
from solver.engine import choice
print(choice.for_many("auto", solver.Scenario(), 1e6))
solver.simulate(solver.Scenario(), "compiled")
"""
    lines = python(code, PYTHONPATH=tmp_path, HETARO_CACHE=tmp_path).splitlines()
    assert lines[0] == "numpy" and "this numba is broken" in lines[-1]


@pytest.mark.parametrize("file", ["models/coupled.py", "exact/aw_rascle.py", "schemes/roe.py", "engine/power.py"])
def test_an_edit_to_any_compiled_file_leads_to_another_cache(tmp_path, file):
    shutil.copytree(PACKAGE, tmp_path / "solver")
    code = f"""
from solver.engine import cache
with open(cache._PACKAGE / "{file}", "a") as source:
    source.write("# edited")
print(cache._PACKAGE.parent.name, cache._fingerprint() == cache.FINGERPRINT)
"""
    assert python(code, tmp_path) == f"{tmp_path.name} False"


def test_a_cache_that_cannot_be_written_gives_way_to_a_temporary_one(tmp_path):
    (tmp_path / "file").touch()
    code = "from solver.engine import cache; cache.marker('roe').touch(); print(cache.folder())"
    folder = Path(python(code, HETARO_CACHE=tmp_path / "file" / "cache", TMPDIR=tmp_path))
    assert folder.parent == tmp_path and not folder.exists()


def test_only_our_own_old_folders_are_pruned(tmp_path):
    names = [f"engine-{number:016x}" for number in range(12)]
    for age, name in enumerate([*names, "engine-notes"]):
        (tmp_path / name).mkdir()
        os.utime(tmp_path / name, (1e9 - age, 1e9 - age))
    assert python("from solver.engine import cache; cache.prune()", HETARO_CACHE=tmp_path) == ""
    assert {path.name for path in tmp_path.iterdir()} == {*names[:7], "engine-notes", cache.folder().name}
