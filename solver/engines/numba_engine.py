"""A program's time loop as machine code. Importing this module imports numba, which takes half a second."""

import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import event
from numba.extending import register_jitable

from solver.engines.numba_references import refer
from solver.engines.numba_words import OPTIONS
from solver.engines.numpy_engine import Loop
from solver.kernels.primitives import KERNELS
from solver.programs import LOOP, idle_arguments, program_named


@cache
def _register(kernel: Callable[..., Any]) -> None:
    # A loop vectorises only if all that it calls is inlined.
    register_jitable(**OPTIONS, forceinline=True)(kernel)


def _dispatcher(name: str, folder: Path) -> tuple[Any, tuple[Any, ...]]:
    """The program's loop, and arguments for a first call, which compiles it or loads it from `folder`."""
    parts = {f"part_{index}": part for index, part in enumerate(program_named(name).parts)}
    arguments = idle_arguments(name)
    for kernel in tuple(KERNELS):
        _register(kernel)
    # numba cannot unpack a tuple of kernels, so the call is written out. The function's name also names the machine
    # code, which must differ between programs.
    function, names = "loop_" + re.sub(r"\W", "_", name), [f"a{index}" for index in range(len(arguments))]
    scope: dict[str, Any] = {"__name__": __name__, "loop": LOOP, "refer": refer, **parts}
    passed = ", ".join([*parts, *(f"refer({each})" for each in names)])
    exec(compile(f"def {function}({', '.join(names)}): return loop({passed})", __file__, "exec"), scope)
    others, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return numba.njit(scope[function], cache=True, nogil=True, **OPTIONS), arguments
    finally:
        numba.config.CACHE_DIR = others


def compile_into(name: str, folder: Path) -> None:
    """Compile a program unless `folder` has it. This changes numba and LLVM for good, so it needs its own process."""
    from solver.engines.numba_tuning import tune

    loop, arguments = _dispatcher(name, folder)
    tune(loop.__name__)
    loop(*arguments)


def load_from(name: str, folder: Path) -> Loop:
    """A program's loop from `folder`. Where it would have to compile, now or later, it raises."""
    loop, arguments = _dispatcher(name, folder)

    class Refusal(event.Listener):
        def on_start(self, compiling: Any) -> None:
            if compiling.data["dispatcher"] is loop:
                raise LookupError("not in the cache")

        def on_end(self, compiling: Any) -> None:
            pass

    with event.install_listener("numba:compile", Refusal()):
        loop(*arguments)
    loop.disable_compile()
    return loop
