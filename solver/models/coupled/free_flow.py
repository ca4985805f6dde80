"""Where two classes flow freely, whatever their mix. A scheme may there skip its tests, which would change no bit.

Every wave then runs forward, so a face takes the state behind it.
"""

from solver.kernels.primitives import kernel
from solver.models.coupled.state import Work, constants
from solver.models.coupled.two_classes import Mix, has_two_humps, stopping_occupancies

CLEARLY = 0.99  # of a critical occupancy, so that rounding cannot matter


@kernel
def free_below(work: Work) -> float:
    """The occupancy below which that holds. It is 0 while drivers lag, or if the flow has two humps."""
    m, c = constants(work, 0), constants(work, 1)
    stop_m, stop_c = stopping_occupancies(m, c, Mix(1.0, m.max_speed, 1.0, c.max_speed))
    return 0.0 if work.lagging or has_two_humps(stop_m, stop_c) else CLEARLY * work.least_critical
