"""Which engine runs. Most cases need a process that has not yet met numba."""

from types import SimpleNamespace

import pytest
from fresh_process import python

import solver
from solver.engines import choice, numpy_engine
from solver.engines.machine_code import CompilerError, MachineCode
from solver.programs import Program, program_of

WITHOUT_NUMBA = "import sys; sys.modules['numba'] = None\n"
RUN = """
import sys, solver
from solver.engines.machine_code import MACHINE_CODE
simulation = solver.Simulation(solver.load("paper-free-20", {{"run.duration": {duration}}}), "{engine}")
for _ in simulation:
    if simulation.engine == "compiled" or MACHINE_CODE.compilers:
        break
print(simulation.engine, "llvmlite" in sys.modules, bool(MACHINE_CODE.compilers))
"""


@pytest.mark.slow
def test_a_short_run_neither_loads_llvm_nor_starts_the_compiler(tmp_path):
    assert python(RUN.format(duration=0.2, engine="auto"), HETARO_CACHE=tmp_path) == "numpy False False"


@pytest.mark.slow
def test_a_long_run_starts_the_compiler_and_goes_on_meanwhile(tmp_path):
    pytest.importorskip("numba")
    assert python(RUN.format(duration=1e4, engine="auto"), HETARO_CACHE=tmp_path) == "numpy False True"


def test_a_long_run_loads_cached_code_without_importing_numba(compile_programs):
    compile_programs(program_of(solver.load("paper-free-20")).name)
    code = RUN.format(duration=1e4, engine="auto") + "print('numba' in sys.modules)"
    assert python(code).split() == ["compiled", "True", "False", "False"]


@pytest.mark.slow
def test_without_numba_auto_runs_and_compiled_says_why_not():
    assert python(WITHOUT_NUMBA + RUN.format(duration=20, engine="auto")) == "numpy False False"
    assert "needs numba" in python(WITHOUT_NUMBA + RUN.format(duration=1, engine="compiled")).splitlines()[-1]


@pytest.mark.slow
def test_a_compiler_that_fails_is_reported_and_auto_does_without(tmp_path):
    pytest.importorskip("numba")
    (tmp_path / "numba.py").write_text("raise ImportError('this numba is broken')")
    code = """
import solver
from solver.engines import choice
print(choice.engine_for_runs("auto", solver.Scenario(), 1e6))
solver.simulate(solver.Scenario(), "compiled")
"""
    lines = python(code, PYTHONPATH=tmp_path, HETARO_CACHE=tmp_path).splitlines()
    assert lines[0] == "numpy" and "this numba is broken" in lines[-1]


FIRST, SECOND = Program("first", ()), Program("second", ())


@pytest.fixture
def code(monkeypatch):
    """Machine code that lists what it is asked for, beside a numpy engine on which every call takes 0.02 s."""
    code, clock = MachineCode(), [0.0]

    def on_numpy():
        clock[0] += 0.02
        return "numpy"

    code.asked, code._installed = [], True
    code.load = lambda name: code.loaded.get(name) or code.asked.append(f"load {name}")
    code.start = lambda name: code.asked.append(f"start {name}")
    monkeypatch.setenv("HETARO_ENGINE", "auto")
    monkeypatch.setattr(numpy_engine, "loop_of", lambda program: on_numpy)
    monkeypatch.setattr(choice, "time", SimpleNamespace(perf_counter=lambda: clock[0]))
    return code


def test_earlier_runs_do_not_change_the_choice(code):
    for _ in range(100):
        engine = choice.Engine("auto", FIRST, code)
        assert [engine.run(FIRST, done=done) for done in (0, 0.25, 0.5, 0.75)] == ["numpy"] * 4
    assert code.asked == []


@pytest.mark.parametrize("start", [0, 0.5])
@pytest.mark.parametrize(
    ("part", "asked"), [(0.45, []), (0.04, ["load first"]), (0.002, ["load first", "start first"])]
)
def test_the_time_still_to_come_decides_wherever_the_run_began(code, start, part, asked):
    engine = choice.Engine("auto", FIRST, code)
    engine.run(FIRST, done=start)
    engine.run(FIRST, done=start + part)
    assert code.asked == asked


def test_a_later_program_runs_on_numpy_until_it_is_compiled(code):
    code.loaded["first"] = lambda latest: "first"
    engine = choice.Engine("compiled", FIRST, code)
    assert (engine.run(FIRST, done=0), engine.name) == ("first", "compiled")
    assert (engine.run(SECOND, done=0.1), engine.name, code.asked[-1]) == ("numpy", "numpy", "start second")
    code.loaded["second"] = lambda latest: "second"
    assert (engine.run(SECOND, done=0.2), engine.name) == ("second", "compiled")


def test_compiled_says_so_when_a_later_program_fails(code):
    code.loaded["first"], code._failures["second"] = print, "no room"
    with pytest.raises(CompilerError, match="no room"):
        choice.Engine("compiled", FIRST, code).run(SECOND, done=0.5)
