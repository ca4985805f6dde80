"""Detectors that are dead, stuck, or out of order for a while."""

from dataclasses import replace

import numpy as np

from solver.analysis.day import QUANTITIES, Day
from solver.errors import ScenarioError

_SILENCE = 600.0  # s: longer than any red light
_SILENT_INTERVALS = 3
_MISSED = 50  # vehicles that the other detectors count meanwhile
_STUCK_INTERVALS = 30


def _called(day: Day, column: int, sign: int) -> str:
    name = f"“{day.names[column][:30]}” " if day.names else ""
    return f"The detector {name}at {day.origin + sign * day.positions[column]:.10g} m"


def _silent(day: Day) -> np.ndarray:
    """[interval, position]: long spells of zeros while the other detectors count traffic."""
    flows = np.array(list(day.flow.values()))
    total = np.where(np.isnan(flows).all(axis=0), np.nan, np.nansum(flows, axis=0))
    silent = np.zeros(total.shape, dtype=bool)
    for column, zero in enumerate((total == 0).T):
        for first, stop in np.flatnonzero(np.diff(np.r_[False, zero, False])).reshape(-1, 2):
            long = stop - first >= max(_SILENT_INTERVALS, _SILENCE / day.interval)
            others = long and np.median(np.delete(np.nansum(total[first:stop], axis=0), column)) * day.interval
            silent[first:stop, column] = others >= _MISSED or stop - first == np.count_nonzero(
                ~np.isnan(total[:, column])
            )
    return silent


def without_faults(day: Day, sign: int) -> Day:
    """The day less what broken detectors report, with notes of that. `sign` is −1 if the file's positions fall."""
    silent, notes = _silent(day), []
    fields = {q: {k: np.where(silent, np.nan, each) for k, each in getattr(day, q).items()} for q in QUANTITIES}
    day = replace(day, density=fields["density"], flow=fields["flow"], speed=fields["speed"])
    speeds, flows = np.array(list(day.speed.values())), np.array(list(day.flow.values()))
    if not (live := np.flatnonzero(~np.isnan(speeds).all(axis=(0, 1)))).size > 1:
        raise ScenarioError(f"{day.source}: a day needs two detectors that measure speeds, and it has {live.size}")
    for column in range(len(day.positions)):
        called, values = _called(day, column, sign), np.concatenate([speeds[..., column], flows[..., column]])
        missing = np.count_nonzero(np.isnan(values).all(axis=0))
        if not live[0] <= column <= live[-1]:
            notes.append(
                f"{called} measured no speed, so the road {'starts' if column < live[0] else 'ends'} at the next one."
            )
        elif column not in live:
            notes.append(f"{called} measured no speed.")
        elif silent[:, column].any():
            count = np.count_nonzero(silent[:, column])
            notes.append(
                f"{called} counts nobody in {count:,} intervals while the others see traffic. That is read as a gap."
            )
        elif missing:
            notes.append(f"{called} has no values in {missing:,} of {len(day.times):,} intervals.")
        elif len(day.times) >= _STUCK_INTERVALS and not (np.abs(values - values[:, :1]) > 0).any():
            notes.append(f"{called} gives the same values throughout. If it is stuck, remove it from the table.")
    kept = day.at(range(live[0], live[-1] + 1))
    return replace(kept, notes=tuple(notes), origin=day.origin + sign * float(day.positions[live[0]]))
