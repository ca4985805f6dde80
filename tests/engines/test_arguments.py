"""What passes from Python to machine code, which would read a value of another type as garbage."""

import pickle
import struct

import numpy as np
import pytest

from solver.engines.arguments import packed
from solver.engines.machine_code import MACHINE_CODE
from solver.programs import idle_arguments


def test_every_number_takes_eight_bytes_and_arrays_are_not_copied():
    table = np.zeros((2, 3))
    found = struct.unpack("=dqq3q", packed((1.5, (True, np.int64(7)), table)).numbers)
    assert found == (1.5, 1, 7, table.ctypes.data, 2, 3)


@pytest.mark.parametrize(
    "copy", [lambda record: record, np.void.copy, lambda record: pickle.loads(pickle.dumps(record))]
)
def test_the_loop_changes_the_clock_itself_however_that_was_made(compile_programs, copy):
    compile_programs("roe")
    run, *others, _ = idle_arguments("roe")
    run = run._replace(clock=copy(run.clock))
    MACHINE_CODE.loaded["roe"](run, *others, 2)
    assert run.clock["steps"] == 2


@pytest.mark.parametrize(
    "change",
    [
        lambda run: {"cell_size": 5},
        lambda run: {"scratch": run.scratch.astype(np.float32)},
        lambda run: {"scratch": np.repeat(run.scratch, 2)[::2]},
        lambda run: {"scratch": run.scratch[None]},
    ],
)
def test_a_value_of_another_type_is_refused_also_after_a_good_call(compile_programs, change):
    compile_programs("roe")
    (run, *others), latest = idle_arguments("roe"), {}
    MACHINE_CODE.loaded["roe"](run, *others, latest=latest)
    with pytest.raises(TypeError, match="argument 0"):
        MACHINE_CODE.loaded["roe"](run._replace(**change(run)), *others, latest=latest)
