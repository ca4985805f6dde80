"""A program's time loop as an object file. Loading one needs llvmlite alone, which starts far sooner than numba."""

import ctypes
import hashlib
import os
import sys
from pathlib import Path
from typing import Any

import llvmlite
from llvmlite import binding

from solver.engines import second_core
from solver.engines.arguments import Packed, packed
from solver.programs import idle_arguments

ENTRY = "loop"
# numba's convention: a function returns a status, and first takes places for its result and for an exception.
_ENTRY_TYPE = ctypes.CFUNCTYPE(ctypes.c_int32, *[ctypes.c_void_p] * 3)

binding.initialize_native_target()
binding.initialize_native_asmprinter()
if sys.platform == "win32":  # several libraries offer it there, and both engines must use the same
    binding.add_symbol("exp", ctypes.cast(ctypes.cdll.ucrtbase.exp, ctypes.c_void_p).value)


def _processor() -> tuple[str, str]:
    """Its name and its features. numba's own variables can ask for others."""
    if name := os.environ.get("NUMBA_CPU_NAME"):
        return name, os.environ.get("NUMBA_CPU_FEATURES", "")
    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot ask every system
        features = ""
    return binding.get_host_cpu_name(), os.environ.get("NUMBA_CPU_FEATURES", features)


def target_machine(preferences: str = "") -> Any:
    """LLVM's description of this processor. `preferences` are further features."""
    target, (name, features) = binding.Target.from_triple(binding.get_process_triple()), _processor()
    reloc = "static" if target.name.startswith("x86") else "default"  # as LLVM's loader needs it
    features = ",".join(filter(None, [features, preferences]))
    return target.create_target_machine(name, features, opt=3, reloc=reloc, codemodel="jitdefault", jit=True)


def file_in(folder: Path) -> Path:
    """Where a program's folder keeps the code for this processor and this LLVM."""
    facts = llvmlite.__version__, binding.get_process_triple(), *_processor()
    return folder / f"{hashlib.sha256(str(facts).encode()).hexdigest()[:16]}.o"


class CompiledLoop:
    """A program's loop from its folder. A call lets go of the interpreter's lock."""

    def __init__(self, name: str, folder: Path) -> None:
        code = binding.ObjectFileRef.from_data(file_in(folder).read_bytes())
        self._types = [packed(each).types for each in idle_arguments(name)]
        self._memory = binding.create_mcjit_compiler(binding.parse_assembly(""), target_machine())
        self._memory.add_object_file(code)
        self._memory.finalize_object()
        self._entry = _ENTRY_TYPE(self._memory.get_function_address(ENTRY))
        self._serve = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(self._memory.get_function_address(second_core.SERVE))

    def __call__(self, *arguments: Any, latest: dict[int, Packed] | None = None) -> int:
        """`latest` keeps the arguments from one call to the next, so that those which stay are not packed again."""
        latest = {} if latest is None else latest
        table, result, exception = (ctypes.c_char_p * len(arguments))(), ctypes.c_int64(), ctypes.c_void_p()
        for place, (value, types) in enumerate(zip(arguments, self._types, strict=True)):
            if place not in latest or latest[place].value is not value:
                latest[place] = packed(value)
            if latest[place].types != types:
                raise TypeError(f"The loop was compiled for other types in its argument {place}.")
            table[place] = latest[place].numbers
        with second_core.helping(arguments[0], self._serve):
            failed = self._entry(ctypes.byref(result), ctypes.byref(exception), table)
        if failed:
            raise RuntimeError("The compiled loop raised an exception.")
        return result.value
