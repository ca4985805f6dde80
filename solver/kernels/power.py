"""x to a real power from plain arithmetic.

The C library's pow does not vectorise, and differs in the last bit between machines. The paper's model
amplifies such differences, so both engines use this one. Its error grows with the exponent: it is within
2 + 1.3·exponent units in the last place.
"""

import math

import numpy as np

from solver.kernels.primitives import Values, binary_exponent, elementwise, maximum, times_power_of_two

_ROOT_TWO = math.sqrt(2.0)
_LN2 = 0.6931471805599453
# log2((1+s)/(1−s)) = Σ L[k]·s^(2k+1), from a Chebyshev fit that is within 3e-18 for |s| ≤ 3 − 2√2
_L = (
    2 / _LN2,
    0.961796693925976,
    0.5770780163541355,
    0.412198583898078,
    0.32059873801756367,
    0.2623236397004895,
    0.221189987214124,
    0.21087079476015172,
)
# Padé's 2^r = P(r)/P(−r), with P(r) = Σ E[k]·r^k and E[6] = 1; it is within 2e-19 for |r| ≤ ½
_E = tuple(c / math.prod([_LN2] * (6 - k)) for k, c in enumerate((665280, 332640, 75600, 10080, 840, 42)))


@elementwise
def power(x: Values, exponent: float) -> Values:
    """For a positive normal x and a result that does not overflow. Results below 2⁻¹⁰⁰⁰ stay near it."""
    octave = binary_exponent(x * _ROOT_TWO)
    mantissa = times_power_of_two(x, -octave)  # from √½ to √2
    s = (mantissa - 1.0) / (mantissa + 1.0)
    s2 = s * s
    s4 = s2 * s2
    # Even and odd terms apart: two short chains run side by side in the processor.
    even = _L[2] + s4 * (_L[4] + s4 * _L[6])
    odd = _L[1] + s4 * (_L[3] + s4 * (_L[5] + s4 * _L[7]))
    fraction = exponent * s * (_L[0] + (s2 * odd + s4 * even))

    coarse = (exponent + 1048576.0) - 1048576.0  # few enough bits for its product with `octave` to be exact
    fraction = fraction + (exponent - coarse) * octave
    return _power_of_two(coarse * octave, fraction)


@elementwise
def exponential(x: Values) -> Values:
    """eˣ, for an x from −700 to 700."""
    return _power_of_two(0.0, x * (1 / _LN2))


@elementwise
def _power_of_two(octaves: Values, fraction: Values) -> Values:
    """2 to the power of their sum. They come apart so that no digit of `fraction` is lost."""
    whole = np.rint(octaves + fraction)
    r = (octaves - whole) + fraction
    r2 = r * r
    even = _E[0] + r2 * (_E[2] + r2 * (_E[4] + r2))
    odd = r * (_E[1] + r2 * (_E[3] + r2 * _E[5]))
    return times_power_of_two(1.0 + (odd + odd) / (even - odd), maximum(whole, -1000.0))
