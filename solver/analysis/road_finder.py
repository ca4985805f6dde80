"""Finding the road's line, where all trajectories lie along one straight road."""

import numpy as np

from solver.analysis.tracks import Tracks
from solver.inputs.profiles import Array

_WIDEST = 45.0  # m
_END = 0.15  # of the length: a track that begins or ends this near an end does so because the view ends there
_MOST = 0.9


def _direction(tracks: Tracks) -> Array:
    """The unit vector along which most distance is covered."""
    moves = tracks.outlines[:, -1, 1:] - tracks.outlines[:, 0, 1:]
    moves = moves[np.lexsort(moves.T)]  # so that rounding does not depend on the order of the rows
    axis = np.linalg.eigh(moves.T @ moves)[1][:, -1] if moves.any() else np.array([1.0, 0.0])
    if np.abs(axis).min() < 0.01:  # changes of lane tilt it a little
        axis = np.round(axis)
    return (axis if (moves @ axis).sum() >= 0 else -axis) + 0.0


def straight_road(tracks: Tracks) -> Array | None:
    """The two ends, in metres, of the stretch that nearly all vehicles are followed over. None if there is no such."""
    ahead = _direction(tracks)
    left = np.array([-ahead[1], ahead[0]])
    time, along, aside = tracks.outlines[..., 0], tracks.outlines[..., 1:] @ ahead, tracks.outlines[..., 1:] @ left
    low, high = np.quantile(along, 0.002, method="lower"), np.quantile(along, 0.998, method="higher")
    if high - low < 1 or np.ptp(aside) > min(_WIDEST, (high - low) / 2):
        return None
    # Vehicles appear and vanish at slightly different places. Beyond the innermost, the density would be too low.
    forward, margin = along[:, -1] > along[:, 0], _END * (high - low)
    entries = along[forward & (time[:, 0] > 0) & (along[:, 0] < low + margin), 0]
    exits = along[forward & (time[:, -1] < time.max()) & (along[:, -1] > high - margin), -1]
    start = np.quantile(entries, _MOST, method="lower") if len(entries) else low
    end = np.quantile(exits, 1 - _MOST, method="higher") if len(exits) else high
    return np.outer([start, end], ahead) + (aside.min() + aside.max()) / 2 * left
