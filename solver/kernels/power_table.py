"""One power of many numbers, at under half the cost of `power`: x^γ = c^γ·(1 + u)^γ with u = (x − c)/c.

c is the middle of the 1/256 of an octave that holds x. c^γ comes from a table, and six terms of the binomial series
give the rest: the result is within 5 + 1.3·γ units in the last place. The look-up has a function of its own because
a loop that contains it cannot vectorise.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solver.inputs.profiles import Array
from solver.kernels.power import power
from solver.kernels.primitives import TRACE, Values, bits_of, elementwise, from_bits, look_up

_PARTS = 256  # of an octave
_DROPPED_BITS = 44  # of a float's 52, which leaves the part's number
_LOWEST_OCTAVE = math.floor(math.log2(TRACE))
_HIGHEST_OCTAVE = 96  # with an exponent of 10, the result is still finite
_FIRST_PART = (1023 + _LOWEST_OCTAVE) * _PARTS


class PowerTable(NamedTuple):
    values: Array
    binomials: tuple[float, ...]


@lru_cache(maxsize=16)
def tabulate(exponent: float, factor: float = 1.0) -> PowerTable:
    """The table of factor·x^γ, for x from TRACE to 2⁹⁶."""
    octaves = power(np.ldexp(1.0, np.arange(_LOWEST_OCTAVE, _HIGHEST_OCTAVE)), exponent)
    parts = power(1 + (np.arange(_PARTS) + 0.5) / _PARTS, exponent)
    binomials = np.cumprod((exponent - np.arange(6)) / np.arange(1, 7))
    return PowerTable(np.outer(factor * octaves, parts).ravel(), tuple(binomials.tolist()))


@elementwise
def rough_power(table: PowerTable, x: Values) -> Values:
    """c^γ from the table."""
    return look_up(table.values, (bits_of(x) >> _DROPPED_BITS) - _FIRST_PART)


@elementwise
def refined_power(table: PowerTable, x: Values, rough: Values) -> Values:
    """x^γ, from its `rough_power`."""
    centre = from_bits((bits_of(x) & -(1 << _DROPPED_BITS)) | (1 << (_DROPPED_BITS - 1)))
    b, u = table.binomials, (x - centre) / centre
    u2 = u * u
    return rough + (rough * u) * ((b[0] + u * b[1]) + u2 * ((b[2] + u * b[3]) + u2 * (b[4] + u * b[5])))
