"""What two detectors tell of the road between them without any simulation. A model has to be judged beside these.

Each function takes [interval, (entrance, exit)] values without gaps, and gives [interval, position].
"""

import numpy as np

from solver.inputs.profiles import Array

# The standard values of Treiber and Kesting, Traffic Flow Dynamics (2013), in m/s.
_FREE_WAVE, _JAM_WAVE, _CROSSOVER, _TRANSITION = 70 / 3.6, -15 / 3.6, 60 / 3.6, 20 / 3.6
_REACH = 8  # intervals to each side; beyond them the kernel is below 10⁻⁶


def interpolated(ends: Array, positions: Array) -> Array:
    """The straight line between the two ends at each time."""
    part = positions / positions[-1]
    return ends[:, :1] * (1 - part) + ends[:, 1:] * part


def _along(wave: float, ends: Array, positions: Array, interval: float) -> Array:
    """The mean under a kernel that leans with the wave, and is half a spacing and half an interval wide."""
    length, rows = positions[-1], np.arange(len(ends))[:, None]
    total, weight = np.zeros((len(ends), len(positions))), np.zeros(len(positions))
    for series, place in zip(ends.T, (0.0, length), strict=True):
        lag = (positions - place) / (wave * interval)
        for offset in range(-_REACH, _REACH + 1):
            back = np.rint(lag).astype(int) + offset
            kernel = np.exp(-2 * np.abs(positions - place) / length - 2 * np.abs(back - lag))
            total += kernel * series[np.clip(rows - back, 0, len(ends) - 1)]
            weight += kernel
    return total / weight


def adaptively_smoothed(ends: Array, speeds: Array, positions: Array, interval: float) -> Array:
    """Treiber and Helbing's (2002) blend of two smoothings, along free and jam waves. `speeds` decide the blend."""
    waves = (_JAM_WAVE, _FREE_WAVE)
    slower = np.minimum(*(_along(wave, speeds, positions, interval) for wave in waves))
    congested = 0.5 * (1 + np.tanh((_CROSSOVER - slower) / _TRANSITION))
    jam, free = (_along(wave, ends, positions, interval) for wave in waves)
    return np.asarray(congested * jam + (1 - congested) * free)
