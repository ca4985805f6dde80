"""Passing a run's big tuples of arrays by reference.

numba passes a tuple as all of its numbers, several hundred here, at every call. That makes compiling several times
slower. A reference has the same attributes, items and length as its tuple, so kernels cannot tell the two apart.
"""

import operator
from functools import cache
from itertools import accumulate
from typing import Any

from llvmlite import ir
from numba import typeof, types
from numba.core.datamodel import default_manager
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
)

from solver.engines.numba_arrays import PlainArray

_ADDRESS, _WORD = ir.IntType(8).as_pointer(), ir.IntType(64)


class Reference(types.Type):
    """The address of a tuple's members, which lie as `arguments.py` packs them and never change."""

    def __init__(self, members: Any, name: str) -> None:
        self.members = members
        super().__init__(name)


@register_model(Reference)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, _ADDRESS)


def _holds_arrays(kind: Any) -> bool:
    return isinstance(kind, types.BaseTuple) and any(isinstance(m, types.Array) or _holds_arrays(m) for m in kind)


@cache
def _as_passed(kind: Any) -> Any:
    if isinstance(kind, types.Array):
        if not kind.is_c_contig:
            raise TypeError("the rows of an array must lie one after the other")
        return PlainArray(kind.dtype, kind.ndim)
    if not _holds_arrays(kind):
        return kind
    named = isinstance(kind, types.BaseNamedTuple)
    return Reference(kind, f"{kind.instance_class.__module__}.{kind.instance_class.__name__}" if named else kind.name)


def _value_type(kind: Any) -> Any:
    return default_manager[_as_passed(kind)].get_value_type()


def _numbers(value_type: Any, path: tuple[int, ...] = ()) -> dict[tuple[int, ...], Any]:
    """The single numbers in a value, by the indices that lead to each. LLVM can move only these out of a loop."""
    if not isinstance(value_type, ir.Aggregate):
        return {path: value_type}
    return {k: v for n, part in enumerate(value_type.elements) for k, v in _numbers(part, (*path, n)).items()}


@cache
def _offsets(kind: Any) -> list[int]:
    """In bytes, of which each number has 8: where each member begins, and then the size of the whole."""
    sizes = (_offsets(m)[-1] if _holds_arrays(m) else 8 * len(_numbers(_value_type(m))) for m in kind)
    return list(accumulate(sizes, initial=0))


def _address(builder: Any, kind: Any, start: Any, index: int) -> Any:
    return builder.gep(start, [_WORD(_offsets(kind)[index])], inbounds=True)


def _load(builder: Any, kind: Any, address: Any) -> Any:
    if _holds_arrays(kind):
        return address
    numbers, value = _numbers(_value_type(kind)), _value_type(kind)(ir.Undefined)
    for index, (path, number_type) in enumerate(numbers.items()):
        place = builder.gep(address, [_WORD(8 * index)], inbounds=True) if index else address
        number = builder.load(builder.bitcast(place, number_type.as_pointer()))
        number.set_metadata("invariant.load", builder.module.add_metadata([]))
        value = builder.insert_value(value, number, list(path)) if path else number
    return value


def reader_of(example: Any, place: int) -> Any:
    """Compiled code calls it with the address of a table, for the packed value that the entry `place` points to."""
    kind = typeof(example)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = builder.load(builder.gep(builder.inttoptr(values[0], _ADDRESS.as_pointer()), [_WORD(place)]))
        size = _offsets(types.Tuple([kind]))[-1]
        address.set_metadata("dereferenceable", builder.module.add_metadata([_WORD(size)]))
        address.set_metadata("align", builder.module.add_metadata([_WORD(8)]))
        return _load(builder, kind, address)

    return intrinsic(lambda typing, table: (_as_passed(kind)(table), generate))


@infer_getattr
class _Attributes(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        return _as_passed(reference.members[reference.members.fields.index(name)])


@lower_getattr_generic(Reference)
def _attribute(context: Any, builder: Any, reference: Reference, start: Any, name: str) -> Any:
    kind, index = reference.members, reference.members.fields.index(name)
    return _load(builder, kind[index], _address(builder, kind, start, index))


@type_callable(operator.getitem)
def _item_type(typing: Any) -> Any:
    return lambda reference, index: _as_passed(reference.members.dtype) if isinstance(reference, Reference) else None


@lower_builtin(operator.getitem, Reference, types.Integer)
def _item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind, (address, wanted) = signature.args[0].members, values
    # A choice among fixed addresses, since LLVM knows that each of those can be read at any time.
    for each in range(1, len(kind)):
        chosen = builder.icmp_signed("==", wanted, wanted.type(each))
        address = builder.select(chosen, _address(builder, kind, values[0], each), address)
    return _load(builder, kind.dtype, address)


@type_callable(len)
def _length_type(typing: Any) -> Any:
    return lambda reference: types.intp if isinstance(reference, Reference) else None


@lower_builtin(len, Reference)
def _length(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return context.get_constant(types.intp, len(signature.args[0].members))
