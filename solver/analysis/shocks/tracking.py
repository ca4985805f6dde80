"""Joining the fronts of single frames into tracks."""

from collections.abc import Callable

import numpy as np

from solver.analysis.edits import edited_since
from solver.analysis.shocks.fronts import Fronts, Indices
from solver.inputs.profiles import Array
from solver.scenario import Scenario

_LOST_AFTER_CELLS = 10


def crossing_time(scenario: Scenario) -> float:
    """The time in which the fastest class crosses a cell of an empty road."""
    return scenario.cell_size / scenario.top_speed


def shortest(scenario: Scenario, distance: Array) -> Array:
    """A signed distance, taken the short way round a ring."""
    length = scenario.road.length
    return distance - length * np.rint(distance / length) if scenario.road.ends == "ring" else distance


def link(scenario: Scenario, time: Array, fronts: Fronts, speed: Array, pause: Callable[[], None]) -> list[Indices]:
    """The fronts of each track. Only a sharp front starts one; any front near where `speed` leads continues it."""
    seen, crossing = time[fronts.frame], crossing_time(scenario)
    bounds = np.searchsorted(fronts.frame, np.arange(len(time) + 1)).tolist()
    reach = scenario.cell_size * (1 + 0.5 * fronts.width)
    drift = 0.2 * scenario.cell_size / crossing
    frame_of, sharp = fronts.frame.tolist(), fronts.sharp.tolist()
    tracks: list[list[int]] = []
    alive: list[list[int]] = []
    for frame in np.unique(fronts.frame).tolist():
        pause()
        now, new = time[frame], slice(bounds[frame], bounds[frame + 1])
        lost = now - _LOST_AFTER_CELLS * crossing
        alive = [track for track in alive if frame_of[track[-1]] >= frame - 2 or seen[track[-1]] >= lost]
        if scenario.edit:  # an edit replaces the fronts on its stretch
            since = ((seen[track[-1]], fronts.position[track[-1]]) for track in alive)
            alive = [
                track
                for track, (then, x) in zip(alive, since, strict=True)
                if edited_since(scenario, (then, now), np.array([x]))[0] < 0
            ]
        free = set(range(new.start, new.stop))
        if alive:
            old = np.array([track[-1] for track in alive])[:, None]
            wait = now - seen[old]
            travel = 0.5 * (speed[old] + speed[new]) * wait
            miss = np.abs(shortest(scenario, fronts.position[new] - fronts.position[old] - travel))
            miss /= reach[old] + reach[new] + (drift + 0.5 * np.abs(speed[old] - speed[new])) * wait
            # Where shocks merge or split, the track stays with the front most like its own.
            unlike = np.abs(fronts.rise[new] - fronts.rise[old]) / (fronts.rise[new] + fronts.rise[old])
            rows, columns = np.nonzero(miss <= 1)
            order = np.argsort((miss + 2 * unlike + wait / wait.max(initial=crossing))[rows, columns])
            for row, front in zip(rows[order].tolist(), (columns[order] + new.start).tolist(), strict=True):
                if front in free and alive[row][-1] < new.start:
                    alive[row].append(front)
                    free.remove(front)
        born = [[front] for front in sorted(free) if sharp[front]]
        tracks += born
        alive += born
    return [np.array(track) for track in tracks if len(track) > 1]
