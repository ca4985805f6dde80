"""What becomes of compiled code on disk. A copy of the solver with one tiny program keeps the compiles short."""

import inspect
import os
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from fresh_process import PACKAGE, python

from solver import programs
from solver.engines import cache
from solver.kernels.primitives import KERNELS

TINY_PROGRAM = """
import contextlib
from solver.engines import second_core
from solver.kernels.primitives import kernel
second_core.helping = lambda *_: contextlib.nullcontext()  # this program has no road to share out
double = kernel(lambda x: 2 * x)
LOOP = kernel(lambda first, second, x, pair: first(x) + second(pair[1]))
program_named = lambda name: Program(name, (double, double))
idle_arguments = lambda name: (0, (0, 0))
"""
USE = """
from solver.engines.machine_code import MACHINE_CODE
print(MACHINE_CODE.wait_for("tiny-one")(1, (0, 2)), "compiled" if MACHINE_CODE.compilers else "loaded")
"""


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    """The copy's folder. Two processes have compiled its program into `cache` there, both at once."""
    pytest.importorskip("numba")
    root = tmp_path_factory.mktemp("tiny")
    # The installer's byte code is not checked against the sources, so it would hide the change.
    copy = shutil.copytree(PACKAGE, root / "solver", ignore=shutil.ignore_patterns("__pycache__"))
    with (copy / "programs.py").open("a") as source:
        source.write(TINY_PROGRAM)
    with ThreadPoolExecutor(2) as pool:
        said = list(pool.map(lambda _: python(USE, root, HETARO_CACHE=root / "cache"), range(2)))
    assert [line.split()[0] for line in said] == ["6", "6"], said
    return root


@pytest.fixture
def use(tiny, tmp_path):
    """Runs the tiny program, with a copy of its cache in `tmp_path`."""
    shutil.copytree(tiny / "cache", tmp_path, dirs_exist_ok=True)
    return lambda **variables: python(USE, tiny, HETARO_CACHE=tmp_path, **variables)


def zero_4_kb(file):
    with file.open("r+b") as opened:
        opened.seek(200)
        opened.write(bytes(4096))


@pytest.mark.slow
def test_damaged_code_is_never_loaded_and_is_compiled_again(use, tmp_path):
    zero_4_kb(next(tmp_path.rglob("*.o")))
    assert [use(), use()] == ["6 compiled", "6 loaded"]


@pytest.mark.parametrize("pattern", ["*.o", "checksum"])
@pytest.mark.parametrize("harm", [zero_4_kb, Path.unlink, lambda file: file.write_bytes(b"")])
@pytest.mark.slow
def test_any_harm_to_any_file_is_noticed(use, tmp_path, pattern, harm):
    entry = next(tmp_path.glob("*/tiny-one"))
    assert cache.is_intact(entry)
    harm(next(entry.rglob(pattern)))
    assert not cache.is_intact(entry)


@pytest.mark.slow
def test_two_processors_that_get_one_folder_keep_each_others_code(use):
    assert [use(NUMBA_CPU_NAME="generic"), use()] == ["6 compiled", "6 loaded"]


@pytest.mark.slow
def test_a_compiler_that_comes_second_reuses_the_code(use, tiny, tmp_path):
    file = next(tmp_path.rglob("*.o"))
    written = file.stat().st_mtime_ns
    code = """
from solver.engines.compiler import Compiler
print(Compiler("tiny-one")._child.wait())
"""
    assert python(code, tiny, HETARO_CACHE=tmp_path) == "0"
    assert list(tmp_path.rglob("*.o")) == [file] and file.stat().st_mtime_ns == written


def test_the_key_follows_the_kind_of_processor_and_not_its_clock(tmp_path):
    def prefix(model=1, flags="sse avx2", clock=2000):
        (info := tmp_path / "cpuinfo").write_text(f"model\t: {model}\ncpu MHz\t: {clock}\nflags\t: {flags}\n\n")
        return cache._prefix(info)

    assert prefix() == prefix(clock=3000)
    assert len({prefix(), prefix(model=2), prefix(flags="sse"), cache._prefix(tmp_path / "missing")}) == 4


def test_the_digest_covers_every_kernel():
    files = {Path(inspect.getfile(each)).resolve() for each in (*KERNELS, programs)}
    assert {file for file in files if file.is_relative_to(PACKAGE.resolve())} <= set(cache._sources())


@pytest.mark.parametrize(("name", "counts"), [("top.py", True), ("new/deep/down.py", True), ("cli/run.py", False)])
def test_an_edit_leads_to_another_cache_wherever_kernels_could_be(tmp_path, monkeypatch, name, counts):
    monkeypatch.setattr(cache, "_PACKAGE", tmp_path)
    (file := tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
    file.write_text("A = 1")
    before = cache._fingerprint()
    file.write_text("A = 2")
    assert (cache._fingerprint() != before) == counts


@pytest.mark.slow
def test_a_cache_that_cannot_be_written_gives_way_to_a_temporary_one(tmp_path):
    (tmp_path / "file").touch()
    code = "from solver.engines import cache; (cache.folder() / 'file').touch(); print(cache.folder())"
    folder = Path(python(code, HETARO_CACHE=tmp_path / "file" / "cache", TMPDIR=tmp_path))
    assert folder.parent == tmp_path and not folder.exists()


def test_pruning_spares_other_processors_and_other_files(tmp_path, monkeypatch):
    own, others = ([f"{prefix}{n:016x}" for n in range(12)] for prefix in (cache._prefix(), f"engine-{'0' * 16}-"))
    forgotten = f"engine-{'1' * 16}"
    days = {name: age for age, name in enumerate(own + others)} | {forgotten: 400, "engine-notes": 400}
    for name, age in days.items():
        (tmp_path / name).mkdir()
        os.utime(tmp_path / name, (time.time() - age * 86400,) * 2)
    monkeypatch.setattr(cache, "folder", lambda: tmp_path / own[-1])
    cache.prune()
    assert {path.name for path in tmp_path.iterdir()} == {*own[:8], own[-1], *others, "engine-notes"}
