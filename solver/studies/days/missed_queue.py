"""A queue that forms inside the measured road and not in the run, as at a signal that the scenario lacks."""

import numpy as np

from solver.analysis.day import Day

_FAST_PERCENTILE = 85  # of a class's measured speeds; traffic below half of that is slow
_OFTEN = 0.2  # of the intervals, beyond those in which the exit is slow
_HARDLY = 0.25  # of the measured time


def missed_queue_notes(measured: Day, simulated: Day, first: int) -> list[str]:
    """A note if, from interval `first` on, the run hardly slows down where the measured traffic most often does."""
    places = []
    for name in measured.classes:
        speeds, run = measured.speed[name][first:], simulated.speed[name][first:]
        if (known := np.isfinite(speeds)).any():
            slow = np.percentile(speeds[known], _FAST_PERCENTILE) / 2
            often, in_run = (np.mean((each < slow) & known, axis=0) for each in (speeds, run))
            # A queue that comes in through the exit says nothing about the road itself.
            places += list(zip(often - often[-1], measured.positions, often, in_run, strict=True))[1:-1]
    # Only the head of the queue is judged. A run that has the signal may still fall short of the tail.
    excess, position, there, there_in_run = max(places, default=(0, 0, 0, 0))
    if excess < _OFTEN or there_in_run > _HARDLY * there:
        return []
    return [
        f"Near {position:,.0f} m, the measured traffic is slow for {100 * there:.0f} % of the time, and the simulated "
        f"traffic for {100 * there_in_run:.0f} %. If a signal or a narrowing holds it up, add that to the scenario."
    ]
