"""Compiling a program's time loop. This changes numba and LLVM for good, so it needs a process of its own."""

import os
import re
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding
from numba.extending import register_jitable

from solver.engines.numba_references import reader_of
from solver.engines.numba_second_core import serving_code
from solver.engines.numba_tuning import tune
from solver.engines.numba_words import OPTIONS
from solver.engines.object_code import ENTRY, CompiledLoop, file_in, target_machine
from solver.kernels.primitives import KERNELS
from solver.programs import LOOP, idle_arguments, program_named

_RUNTIME = re.compile(r"_ZN|_?Py|numba|NRT")  # names that are neither LLVM's nor the C library's


def _entry(name: str) -> Any:
    """The program's loop, as a function of the address of a table that points to each packed argument."""
    parts = {f"part_{index}": part for index, part in enumerate(program_named(name).parts)}
    readers = {f"read_{index}": reader_of(each, index) for index, each in enumerate(idle_arguments(name))}
    # numba cannot unpack a tuple of kernels, so the call is written out.
    scope: dict[str, Any] = {"__name__": __name__, "march": LOOP, **parts, **readers}
    passed = ", ".join([*parts, *(f"{each}(table)" for each in readers)])
    exec(compile(f"def {ENTRY}(table): return march({passed})", __file__, "exec"), scope)
    return scope[ENTRY]


def _object_code(name: str) -> bytes:
    entry = _entry(name)
    for kernel in tuple(KERNELS):  # a loop vectorises only if all that it calls is inlined
        register_jitable(**OPTIONS, forceinline=True)(kernel)
    tune(ENTRY)
    loop = numba.njit(numba.int64(numba.uintp), no_cpython_wrapper=True, **OPTIONS)(entry)
    module = binding.parse_assembly(loop.inspect_llvm(signature := loop.signatures[0]))
    module.get_function(loop.overloads[signature].fndesc.mangled_name).name = ENTRY
    module.link_in(binding.parse_assembly(serving_code()))
    if missing := [each.name for each in module.functions if each.is_declaration and _RUNTIME.match(each.name)]:
        raise RuntimeError(f"the code needs {missing[0]} from numba")  # the loader would leave it at address 0
    code: bytes = target_machine().emit_object(module)
    return code


def compile_into(name: str, folder: Path) -> None:
    """Compile a program unless `folder` has it. It is tried here, where a crash would cost nobody's work."""
    if not (file := file_in(folder)).exists():
        folder.mkdir(parents=True, exist_ok=True)
        (partial := file.with_suffix(f".{os.getpid()}")).write_bytes(_object_code(name))
        partial.replace(file)
    CompiledLoop(name, folder)(*idle_arguments(name))
