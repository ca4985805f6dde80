"""The compiled meaning of `for_both_classes`, and the machine code of the thread in `second_core.py`."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from solver.engines.second_core import FIELDS, SERVE
from solver.kernels.primitives import for_both_classes

_TRIES = 1500  # at a lock before sleeping on it. Waking a core is slow, but more tries would hold up a busy one
_ADDRESS, _INT, _WORD = ir.IntType(8).as_pointer(), ir.IntType(32), ir.IntType(64)
_TASK = ir.FunctionType(_INT, [_ADDRESS] * 3 + [_WORD])  # places for its result and an exception; arguments; class


def _field(builder: Any, mailbox: Any, name: str) -> Any:
    return builder.gep(builder.inttoptr(mailbox, _ADDRESS.as_pointer()), [_WORD(FIELDS.index(name))])


def _call(builder: Any, mailbox: Any, name: str, kind: Any, *arguments: Any) -> Any:
    return builder.call(builder.bitcast(builder.load(_field(builder, mailbox, name)), kind.as_pointer()), arguments)


def _signal(builder: Any, mailbox: Any, lock: str) -> None:
    kind = ir.FunctionType(ir.VoidType(), [_ADDRESS])
    _call(builder, mailbox, "release", kind, builder.load(_field(builder, mailbox, lock)))


def _take(builder: Any, mailbox: Any, lock: str, sleep: Any) -> Any:
    """Whether the lock could be had. If `sleep` is 1, this waits for it."""
    kind, address = ir.FunctionType(_INT, [_ADDRESS, _INT]), builder.load(_field(builder, mailbox, lock))
    return cgutils.is_not_null(builder, _call(builder, mailbox, "acquire", kind, address, sleep))


def _wait(builder: Any, mailbox: Any, lock: str) -> None:
    with cgutils.for_range(builder, _INT(_TRIES + 1)) as tries:
        sleep = builder.zext(builder.icmp_signed("==", tries.index, _INT(_TRIES)), _INT)
        with builder.if_then(_take(builder, mailbox, lock, sleep)):
            tries.do_break()


def serving_code() -> str:
    """LLVM's text of the function that does the tasks of a mailbox for class 1, until it is woken without one."""
    function = ir.Function(ir.Module(), ir.FunctionType(ir.VoidType(), [_WORD]), SERVE)
    builder, (mailbox,) = ir.IRBuilder(function.append_basic_block()), function.args
    exception = builder.bitcast(builder.alloca(_ADDRESS), _ADDRESS)
    builder.branch(again := function.append_basic_block())
    builder.position_at_end(again)
    _wait(builder, mailbox, "posted")
    task, result, arguments = (builder.load(_field(builder, mailbox, name)) for name in ("task", "result", "arguments"))
    with builder.if_then(cgutils.is_null(builder, task)):
        builder.ret_void()
    _call(builder, mailbox, "task", _TASK, result, exception, arguments, _WORD(1))
    _signal(builder, mailbox, "done")
    builder.branch(again)
    return str(function.module)


@infer_global(for_both_classes)
class _Type(AbstractTemplate):
    def generic(self, kinds: Any, keywords: Any) -> Any:
        task, _, *arguments = kinds
        result = task.get_call_type(self.context, (types.intp, *arguments), {}).return_type
        return types.UniTuple(result, 2)(*kinds)


def _as_task(context: Any, module: Any, task: Any, kinds: Any) -> Any:
    """`task` as a function of the form `_TASK`. Both threads call this one copy."""
    own = task.get_call_type(context.typing_context, (types.intp, *kinds), {})
    form = context.call_conv.get_function_type(own.return_type, [types.voidptr, types.intp])
    function = ir.Function(module, form, module.get_unique_name("task"))
    function.linkage = "internal"
    function.attributes.add("noinline")
    builder, (*_, address, k) = ir.IRBuilder(function.append_basic_block()), function.args
    layout = ir.LiteralStructType(map(context.get_value_type, kinds))
    values = cgutils.unpack_tuple(builder, builder.load(builder.bitcast(address, layout.as_pointer())), len(kinds))
    result = context.get_function(task, own)(builder, [k, *values])
    context.call_conv.return_value(builder, context.get_return_value(builder, own.return_type, result))
    return function


@lower_builtin(for_both_classes, types.VarArg(types.Any))
def _for_both_classes(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    (task, _, *kinds), (_, mailbox, *given), kind = signature.args, values, signature.return_type.dtype
    function = builder.bitcast(_as_task(context, builder.module, task, kinds), _TASK.as_pointer())
    results = [cgutils.alloca_once(builder, context.get_data_type(kind)) for _ in range(2)]
    places = *results, cgutils.alloca_once(builder, _ADDRESS)
    places += (cgutils.alloca_once_value(builder, cgutils.make_anonymous_struct(builder, given)),)
    first, second, exception, arguments = (builder.bitcast(place, _ADDRESS) for place in places)
    with builder.if_then(helped := cgutils.is_not_null(builder, mailbox)):
        for name, value in (("task", function), ("result", second), ("arguments", arguments)):
            builder.store(builder.bitcast(value, _ADDRESS), _field(builder, mailbox, name))
        _signal(builder, mailbox, "posted")
    builder.call(function, [first, exception, arguments, _WORD(0)])
    # On a busy machine the helper may not have begun. Then the task is taken back.
    is_left = cgutils.alloca_once_value(builder, cgutils.true_bit)
    with builder.if_then(helped):
        builder.store(_take(builder, mailbox, "posted", _INT(0)), is_left)
    with builder.if_else(builder.load(is_left)) as (left, begun):
        with left:
            builder.call(function, [second, exception, arguments, _WORD(1)])
        with begun:
            _wait(builder, mailbox, "done")
    return context.make_tuple(builder, signature.return_type, [context.unpack_value(builder, kind, r) for r in results])
