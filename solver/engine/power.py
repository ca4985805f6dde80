"""x to a real power from plain arithmetic.

The C library's pow does not vectorise, and differs in the last bit between machines. The paper's model
amplifies such differences, so both engines use this one. Its error grows with the exponent: it is within
2 + 1.3·exponent units in the last place.
"""

import math

import numpy as np

from solver.engine.primitives import Values, binary_exponent, elementwise, maximum, times_power_of_two

_ROOT_TWO = math.sqrt(2.0)
_LN2 = 0.6931471805599453
_L = tuple(2 / (_LN2 * (2 * k + 1)) for k in range(10))  # log2((1+s)/(1−s)) = Σ L[k]·s^(2k+1)
_E = tuple(math.prod(_LN2 / j for j in range(1, k + 1)) * 1.0 for k in range(14))  # 2^r = Σ E[k]·r^k


@elementwise
def power(x: Values, exponent: float) -> Values:
    """For a positive normal x and a result that does not overflow. Results below 2⁻¹⁰⁰⁰ stay near it."""
    octave = binary_exponent(x * _ROOT_TWO)
    mantissa = times_power_of_two(x, -octave)  # from √½ to √2
    s = (mantissa - 1.0) / (mantissa + 1.0)
    s2 = s * s
    s4 = s2 * s2
    # Even and odd terms apart: two short chains run side by side in the processor.
    even = _L[2] + s4 * (_L[4] + s4 * (_L[6] + s4 * _L[8]))
    odd = _L[1] + s4 * (_L[3] + s4 * (_L[5] + s4 * (_L[7] + s4 * _L[9])))
    fraction = exponent * s * (_L[0] + (s2 * odd + s4 * even))

    coarse = (exponent + 1048576.0) - 1048576.0  # few enough bits for its product with `octave` to be exact
    fraction = fraction + (exponent - coarse) * octave
    octaves = coarse * octave
    whole = np.rint(octaves + fraction)
    r = (octaves - whole) + fraction
    r2 = r * r
    even = _E[2] + r2 * (_E[4] + r2 * (_E[6] + r2 * (_E[8] + r2 * (_E[10] + r2 * _E[12]))))
    odd = _E[1] + r2 * (_E[3] + r2 * (_E[5] + r2 * (_E[7] + r2 * (_E[9] + r2 * (_E[11] + r2 * _E[13])))))
    return times_power_of_two(1.0 + (r * odd + r2 * even), maximum(whole, -1000.0))
