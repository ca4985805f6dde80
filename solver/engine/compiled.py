"""The compiled meaning of the words in `primitives.py`, and the compiled time loop. Only this module imports numba.

There is no fast-math here: both engines round alike, so a run can change engine midway.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
from llvmlite import binding, ir
from numba.core import event
from numba.extending import intrinsic, overload, register_jitable

from solver.engine import primitives
from solver.engine.march import march

# Without numba's runtime nothing can allocate, and arrays are passed without counting references.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_WHOLE = 2.0**52  # a float this large holds a whole number in its lowest bits
_BIAS = 1023.0
_FLOAT = ir.DoubleType()


def _compiled(word: Callable[..., Any]) -> Callable[[Callable[..., Any]], None]:
    def register(meaning: Callable[..., Any]) -> None:
        overload(word, jit_options={**_OPTIONS, "forceinline": True}, strict=False)(lambda *types: meaning)

    return register


@_compiled(primitives.each)
def _each(start: int, stop: int) -> Any:
    # An unsigned index cannot count from the end, so the loop needs no test for that.
    return range(np.uintp(start), np.uintp(stop))


@_compiled(primitives.tile_size)
def _tile_size() -> int:
    return 1024


@_compiled(primitives.shift)
def _shift(index: int, by: int) -> Any:
    return np.uintp(np.intp(index) + by)


@_compiled(primitives.among)
def _among(indices: Any) -> Any:
    return indices


@_compiled(primitives.gather)
def _gather(flags: Any, places: Any) -> int:
    found = 0
    for i in range(len(flags)):
        if flags[i]:
            places[found] = i
            found += 1
    return found


@_compiled(primitives.select)
def _select(condition: bool, if_true: float, if_false: float) -> float:
    return if_true if condition else if_false


@_compiled(primitives.maximum)
def _maximum(a: float, b: float) -> float:
    return b if b > a else a


@_compiled(primitives.minimum)
def _minimum(a: float, b: float) -> float:
    return b if b < a else a


@_compiled(primitives.count)
def _count(flag: bool) -> int:
    return int(flag)


@_compiled(primitives.total)
def _total(array: Any) -> float:
    result = 0.0
    for value in array:
        result += value
    return result


@_compiled(primitives.longest_run)
def _longest_run(flags: Any, ring: bool) -> int:
    longest = run = head = 0
    for i in range(len(flags)):
        run = run + 1 if flags[i] else 0
        head += run > i
        longest = max(longest, run)
    return min(max(longest, head + run), len(flags)) if ring else longest


@intrinsic
def _unordered_maximum(typing: Any, a: Any, b: Any) -> Any:
    """A maximum that may be taken in any order, so that a loop can keep several at once."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        function = builder.module.declare_intrinsic("llvm.maxnum", [_FLOAT], ir.FunctionType(_FLOAT, [_FLOAT] * 2))
        return builder.call(function, values, fastmath=("nnan", "nsz"))

    return numba.float64(numba.float64, numba.float64), generate


@_compiled(primitives.highest)
def _highest(so_far: float, value: float) -> float:
    return _unordered_maximum(so_far, value)


@_compiled(primitives.bits_of)
def _bits_of(x: float) -> Any:
    return np.float64(x).view(np.int64)


@_compiled(primitives.from_bits)
def _from_bits(bits: int) -> Any:
    return np.int64(bits).view(np.float64)


@_compiled(primitives.look_up)
def _look_up(table: Any, index: int) -> float:
    return table[min(np.uintp(index), np.uintp(len(table) - 1))]


@_compiled(primitives.binary_exponent)
def _binary_exponent(x: float) -> Any:
    field = np.float64(x).view(np.uint64) >> np.uint64(52)
    return np.uint64(field | np.float64(_WHOLE).view(np.uint64)).view(np.float64) - (_WHOLE + _BIAS)


@_compiled(primitives.times_power_of_two)
def _times_power_of_two(x: float, whole: float) -> Any:
    return x * np.uint64(np.float64(whole + (_WHOLE + _BIAS)).view(np.uint64) << np.uint64(52)).view(np.float64)


_registered: set[Callable[..., Any]] = set()


def marcher(name: str, scheme: Any, cache: Path) -> Callable[..., tuple[int, int]]:
    """`march` for one scheme. Its first call compiles it, or loads it from the folder `cache`."""
    for function in primitives.KERNELS - _registered:
        # Inlined, loops vectorise and the big tuples are never copied: twice the speed on a small grid.
        register_jitable(**_OPTIONS, forceinline=True)(function)
        _registered.add(function)
    step, observe, method = scheme.step, scheme.observe, scheme.method

    def run(road: Any, work: Any, plan: Any, stop: int, film: Any, most_steps: int) -> tuple[int, int]:
        return march(step, observe, method, road, work, plan, stop, film, most_steps)

    run.__qualname__ = f"march_{name}"  # names the cache's files and the machine code, which must not collide
    others, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache)
    try:
        return numba.njit(run, cache=True, nogil=True, **_OPTIONS)
    finally:
        numba.config.CACHE_DIR = others


def tune_compiler() -> None:
    """For a process that compiles nothing else: the option holds for all of LLVM."""
    # The formulas are long chains in which each operation waits for the last. Several at once keep the processor busy.
    binding.set_option("hetaro", "-force-vector-interleave=2")


def load_only(marcher: Any, arguments: tuple[Any, ...]) -> None:
    """Load a marcher from its cache. Where it would have to compile, now or later, it raises."""

    class Refusal(event.Listener):
        def on_start(self, compiling: Any) -> None:
            if compiling.data["dispatcher"] is marcher:
                raise LookupError("not in the cache")

        def on_end(self, compiling: Any) -> None:
            pass

    with event.install_listener("numba:compile", Refusal()):
        marcher(*arguments)
    marcher.disable_compile()
