"""Where an axis or a colour scale ends, so that one thin spike does not flatten everything else."""

import math

import numpy as np
from numpy.typing import NDArray

from solver.inputs.profiles import Array

_BROAD = 20.0  # m: a few cars in a queue. On a short road, a tenth of it counts as broad too
_SPIKE = 4.0  # a thin peak is cut off only if it is this many times higher than anything broad
_HEADROOM = 1.5


def broad_peak(values: NDArray[np.floating], length: float) -> float:
    """The highest level that is held along a broad stretch. The last axis runs over a road of this `length`."""
    cells = values.shape[-1]
    half = math.ceil(0.5 * min(_BROAD / length, 0.1) * cells)
    lows = np.minimum.reduceat(values, np.arange(0, cells, half), axis=-1) if half > 1 else values
    if cells * _BROAD > length and lows.shape[-1] > 1:  # otherwise one cell is broad already
        lows = np.minimum(lows[..., :-1], lows[..., 1:])
    return float(np.nanmax(lows, initial=0.0))


def scale_top(peak: float, broad: float) -> float:
    """The `peak`, unless it is a spike far above the `broad` peak. Whoever cuts a spike off must mark it."""
    # Where the spike is all the traffic there is, it hides nothing.
    return _HEADROOM * broad if 1e-3 * peak < broad < peak / _SPIKE else peak


def spikes(x: Array, values: Array, top: float, most: int = 6) -> list[tuple[float, float]]:
    """The place and height of the highest stretches that are above `top`, the highest first."""
    if not (above := values > top).any():
        return []
    stretches = np.flatnonzero(np.diff(above, prepend=False, append=False)).reshape(-1, 2)
    heights = np.fmax.reduceat(values, stretches[:, 0])
    highest = (stretches[index] for index in np.argsort(-heights)[:most])
    return [(float(x[at]), float(values[at])) for at in (start + values[start:end].argmax() for start, end in highest)]
