"""Shorter compiling and quicker loops. No result depends on it.

This reaches into numba and sets options for all of LLVM. So only the compiler's own process uses it, and only with
versions of numba on which the engines are known to agree.
"""

from collections.abc import Callable
from types import BuiltinFunctionType
from typing import Any

import numba
from llvmlite import binding, ir
from numba.core import analysis, lowering
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import DefaultPassBuilder
from numba.core.compiler_machinery import PassManager
from numba.core.cpu import CPUContext
from numba.core.typing.context import BaseContext

from solver.engines.object_code import target_machine

_LATEST_KNOWN = (0, 68)
# On Intel processors, gathering a vector from a table is slower than single loads, and LLVM uses half the width.
_X86_PREFERENCES = "+prefer-no-gather,+prefer-no-scatter,-prefer-256-bit"
# The formulas in these modules are long chains, in which each operation waits for the last. Two vectors at once fill
# those waits. Elsewhere that would only leave more cells over at the end of a loop.
_LONG_FORMULAS = "solver.models.coupled.two_class"
# numba's other passes are for Python that kernels do not use, or they free memory, which kernels do not own.
_PASSES = (
    *("translate_bytecode", "fixup_args", "ir_processing", "generic_rewrites", "reconstruct_ssa"),
    *("nopython_type_inference", "strip_phis", "native_lowering", "nopython_backend"),
)
_LLVM_OPTIONS = (
    "-vectorizer-min-trip-count=2",  # or a loop as short as that of a junction's search is not vectorised
    "-epilogue-vectorization-minimum-VF=4",  # the cells that are left over go into a shorter vector
)


class _Distinct(ir.MDValue):
    """Metadata with an identity of its own."""

    __hash__ = object.__hash__

    def __init__(self, module: Any) -> None:
        super().__init__(module, [], str(len(module.metadata)))

    def descr(self, text: list[str]) -> None:
        text.append("distinct ")
        super().descr(text)


def _is_over_cells(lower: Any, header: int) -> bool:
    """Only `each` counts with an unsigned index."""
    block = lower.blocks[header]
    while len(onward := block.terminator.get_targets()) == 1:  # a long loop begins with an empty block
        block = lower.blocks[onward[0]]
    steps = block.find_exprs("iternext")
    return any(lower.typeof(step.value.name).yield_type == numba.uintp for step in steps)


def _mark_loops(lower: Any, made: dict[int, list[Any]]) -> None:
    """Tell LLVM that the cells of an `each` do not depend on one another, and that other loops are short."""
    module, flag, number = lower.module, ir.IntType(1), ir.IntType(32)
    for loop in analysis.compute_cfg_from_blocks(lower.blocks).loops().values():
        hints = [["llvm.loop.unroll.disable"], ["llvm.loop.vectorize.enable", flag(0)]]
        instructions = [each for label in loop.body for block in made[label] for each in block.instructions]
        if _is_over_cells(lower, loop.header):
            independent = _Distinct(module)
            for each in instructions:
                if each.opname in ("load", "store", "call"):
                    each.set_metadata("llvm.access.group", independent)
            vectors = number(2 if lower.fndesc.modname.startswith(_LONG_FORMULAS) else 1)
            hints[1:] = [["llvm.loop.parallel_accesses", independent], ["llvm.loop.interleave.count", vectors]]
        identity = _Distinct(module)
        identity.operands = (identity, *map(module.add_metadata, hints))
        for each in instructions:
            if each.opname == "br" and any(target is lower.blkmap[loop.header] for target in each.operands):
                each.set_metadata("llvm.loop", identity)


def _link(library: Any) -> None:
    """Bring in every function that it calls, directly or not. None of them need be kept once it is inlined."""
    module, parts = library._final_module, [library]
    own = {function.name for function in module.functions if not function.is_declaration}
    for part in parts:
        parts += [each for each in dict.fromkeys(part._linking_libraries) if each not in parts]
    for part in parts[1:]:
        module.link_in(part._final_module)
    for function in module.functions:
        if not (function.is_declaration or function.name in own):
            function.linkage = "internal"


def _optimise(module: Any) -> None:
    options = binding.create_pipeline_tuning_options(speed_level=2)
    options.loop_vectorization, options.slp_vectorization = True, False
    machine = target_machine(_X86_PREFERENCES if module.triple.startswith("x86_64") else "")
    passes = binding.create_pass_builder(machine, options)
    passes.getModulePassManager().run(module, passes)


def _replace(owner: type, method: str) -> Callable[[Callable[..., Any]], None]:
    """The replacement gets the usual method as its first argument."""
    usual = getattr(owner, method)
    return lambda instead: setattr(owner, method, lambda *arguments: instead(usual, *arguments))


def tune(name: str) -> None:
    """Prepare to compile the function `name`. By itself, numba links and optimises again at every level of calls."""
    if numba.version_info.short > _LATEST_KNOWN:
        binding.set_option("hetaro", "-force-vector-interleave=2")
        return
    for option in _LLVM_OPTIONS:
        binding.set_option("hetaro", option)

    @_replace(DefaultPassBuilder, "define_nopython_pipeline")
    def pipeline(usual: Any, state: Any) -> Any:
        manager = PassManager("kernel")
        manager.passes = [each for each in usual(state).passes if each[0].name() in _PASSES]
        manager.finalize()
        return manager

    signatures: dict[Any, Any] = {}  # of the operators, which numba would work out again for every use

    @_replace(BaseContext, "resolve_function_type")
    def resolve(usual: Any, context: Any, function: Any, arguments: Any, keywords: Any) -> Any:
        if keywords or not isinstance(getattr(function, "typing_key", function), BuiltinFunctionType):
            return usual(context, function, arguments, keywords)
        if (key := (function, *arguments)) not in signatures:
            signatures[key] = usual(context, function, arguments, keywords)
        return signatures[key]

    @_replace(lowering.Lower, "lower_block")
    def lower_block(usual: Any, lower: Any, block: Any) -> None:
        made, blocks = vars(lower).setdefault("made", {}), lower.function.basic_blocks
        first, count = lower.builder.block, len(blocks)
        usual(lower, block)
        made[next(label for label, each in lower.blocks.items() if each is block)] = [first, *blocks[count:]]
        if len(made) == len(lower.blocks):
            _mark_loops(lower, made)

    @_replace(JITCodeLibrary, "_optimize_functions")
    def simplify(usual: Any, library: Any, module: Any) -> None:
        module.data_layout = library.codegen._data_layout

    @_replace(JITCodeLibrary, "finalize")
    def finish(usual: Any, library: Any) -> None:
        if library.name == name:
            _link(library)
            _optimise(library._final_module)
        library._finalized = True

    @_replace(CPUContext, "get_executable")
    def executable(usual: Any, context: Any, library: Any, *rest: Any) -> Any:
        library._ensure_finalized()
        return [].clear  # any built-in: it is never called
