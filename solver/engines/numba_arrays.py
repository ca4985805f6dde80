"""Arrays as compiled kernels see them: an address and the length of each axis.

numba's own arrays allow for steps, gaps and indices that count from the end. Kernels need none of those, and on a short
road they cost a fifth of the time.
"""

import operator
from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.core.typing import signature as signature_of
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model, type_callable


class PlainArray(types.IterableType):
    """Its rows lie one after the other, without gaps."""

    def __init__(self, dtype: Any, ndim: int) -> None:
        self.dtype, self.ndim = dtype, ndim
        super().__init__(f"plain({dtype}, {ndim})")

    @property
    def iterator_type(self) -> Any:
        return _Iterator(self)


class _Iterator(types.SimpleIteratorType):
    def __init__(self, array: PlainArray) -> None:
        self.array = array
        super().__init__(f"iter({array})", array.dtype)


@register_model(PlainArray)
class _ArrayModel(models.StructModel):
    def __init__(self, manager: Any, kind: PlainArray) -> None:
        lengths = [(f"length_{axis}", types.intp) for axis in range(kind.ndim)]
        super().__init__(manager, kind, [("data", types.CPointer(kind.dtype)), *lengths])


@register_model(_Iterator)
class _IteratorModel(models.StructModel):
    def __init__(self, manager: Any, kind: _Iterator) -> None:
        super().__init__(manager, kind, [("array", kind.array), ("next", types.EphemeralPointer(types.intp))])


def _each_of(index: Any) -> list[Any]:
    return list(index) if isinstance(index, types.BaseTuple) else [index]


def _part(array: Any, index: Any) -> Any:
    """The type of `array[index]`, or None. An index is whole numbers, and then perhaps a slice without a step."""
    indices = _each_of(index)
    whole = indices[:-1] if types.unliteral(indices[-1]) == types.slice2_type else indices
    if not isinstance(array, PlainArray) or len(indices) > array.ndim:
        return None
    if not all(isinstance(each, types.Integer) and getattr(each, "literal_value", 0) >= 0 for each in whole):
        return None
    return array.dtype if len(whole) == array.ndim else PlainArray(array.dtype, array.ndim - len(whole))


@type_callable(operator.getitem)
def _item_type(typing: Any) -> Any:
    return _part


@infer_global(operator.setitem)
class _AssignmentType(AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        array, index, _ = arguments
        item = _part(array, index)
        return signature_of(types.none, array, index, item) if isinstance(item, types.Number | types.Boolean) else None


def _locate(context: Any, builder: Any, signature: Any, values: Any) -> tuple[Any, list[Any]]:
    """Where `array[index]` begins, and the lengths of its axes."""
    (array, index, *_), (value, wanted, *_) = signature.args, values
    data, *lengths = (builder.extract_value(value, field) for field in range(1 + array.ndim))
    kinds = _each_of(index)
    indices = cgutils.unpack_tuple(builder, wanted) if isinstance(index, types.BaseTuple) else [wanted]
    left = lengths[len(kinds) :]
    if isinstance(kinds[-1], types.SliceType):
        start, stop = (builder.extract_value(indices[-1], end) for end in range(2))
        length = lengths[len(kinds) - 1]
        stop = builder.select(builder.icmp_signed("<", stop, length), stop, length)  # an open end is a huge number
        kinds[-1], indices[-1], left = types.intp, start, [builder.sub(stop, start, flags=["nsw"]), *left]
    offset, *inner = (context.cast(builder, *each, types.intp) for each in zip(indices, kinds, strict=True))
    for axis, length in enumerate(lengths[1:]):
        offset = builder.mul(offset, length, flags=["nsw"])
        offset = builder.add(offset, inner[axis], flags=["nsw"]) if axis < len(inner) else offset
    return builder.gep(data, [offset], inbounds=True), left


def _item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    address, lengths = _locate(context, builder, signature, values)
    if lengths:
        return cgutils.make_anonymous_struct(builder, [address, *lengths])
    return context.unpack_value(builder, signature.return_type, address)


def _assign(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    context.pack_value(builder, signature.args[2], values[2], _locate(context, builder, signature, values)[0])
    return context.get_dummy_value()


lower_builtin(operator.getitem, PlainArray, types.Any)(_item)
lower_builtin(operator.setitem, PlainArray, types.Any, types.Any)(_assign)


@type_callable(len)
def _length_type(typing: Any) -> Any:
    return lambda array: types.intp if isinstance(array, PlainArray) else None


@lower_builtin(len, PlainArray)
def _length(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.extract_value(values[0], 1)


@lower_builtin("getiter", PlainArray)
def _iterate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    start = cgutils.alloca_once_value(builder, context.get_constant(types.intp, 0))
    return cgutils.make_anonymous_struct(builder, [values[0], start])


@lower_builtin("iternext", _Iterator)
@iternext_impl(RefType.UNTRACKED)
def _next(context: Any, builder: Any, signature: Any, values: Any, result: Any) -> None:
    array, place = cgutils.unpack_tuple(builder, values[0], 2)
    index = builder.load(place)
    result.set_valid(more := builder.icmp_signed("<", index, builder.extract_value(array, 1)))
    with builder.if_then(more):
        address = builder.gep(builder.extract_value(array, 0), [index], inbounds=True)
        result.yield_(context.unpack_value(builder, signature.args[0].yield_type, address))
        builder.store(cgutils.increment_index(builder, index), place)
