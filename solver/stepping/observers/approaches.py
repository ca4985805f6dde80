"""Flow, delay and queue on the approach to each signal and each incident, for the whole run and for each period."""

import math
from typing import Any, NamedTuple

import numpy as np

from solver.capacity import CrossSection, capacities
from solver.elements.signal import Signal
from solver.inputs.profiles import Array
from solver.kernels.primitives import dot, each, highest, kernel, select, total
from solver.problem import Problem
from solver.stepping.approaches import incidents
from solver.stepping.ends import JOINED, LEFT
from solver.stepping.observers.observer import Observer
from solver.stepping.state import Notice, RunState

# The rows of a period. The first are sums over it, and those of all classes together are under class 0.
_FLOW, _DEMAND, _DELAY, _SAMPLED_DELAY, _QUEUE, _QUEUE_OF_ALL, _SECONDS, _LONGEST, _REACHES, _LAST_QUEUED = range(10)
_PASSED, _HELD, _PRESENT, _FREE_TIME = range(10, 14)  # as at the sample before; the first period's rows hold them
_ROWS = 14
_CRAWLING = 0.5  # of the free speed: a platoon from the signal before is past capacity too, but is no queue
_NOBODY = 1e-6  # vehicles
_LEVELS = {"A": 10, "B": 20, "C": 35, "D": 55, "E": 80, "F": math.inf}  # the most delay of each, in s


@kernel
def _sample_class(run: RunState, n: int, k: int) -> tuple[float, float, float, float]:
    """The vehicles on an approach, those held up, the free time of all driving so far, and the queue in cells."""
    slot, passed, pace, scratch = run.clock["slot"], run.passed[run.clock["slot"], k], run.pace[k], run.scratch
    present = moving = free_time = queue = cells = 0.0
    slow = _CRAWLING if n < run.signals else math.inf
    for part in range(2):
        start, stop = (run.approaches[n, 2], len(pace)) if part else (run.approaches[n, 1], run.approaches[n, 0])
        if start < stop:
            back = 0.0  # of the queue, in cells from the end of the road
            for i in each(start, stop):
                scratch[i] = run.speed[k, i] * pace[i]
                back = highest(back, select(run.congested[k, i] & (scratch[i] < slow), run.cells_to_end[i], 0.0))
            present += total(run.density[k, start:stop])
            moving += dot(run.density[k, start:stop], scratch[start:stop])
            free_time += dot(passed[start:stop], pace[start:stop]) + dot(passed[start + 1 : stop + 1], pace[start:stop])
            for side in range(len(run.sides.faces)):
                if start <= run.sides.faces[side] < stop:
                    turned = run.sides.turned[slot, side]
                    free_time += (turned[JOINED, k] - turned[LEFT, k]) * pace[run.sides.faces[side]]
            queue = cells + back - (len(pace) - stop) if back > 0 else queue
            cells += stop - start
    outside = run.approaches[n, 3] * run.entrance.waiting[slot, 0, k]
    return (
        present * run.cell_size + outside,
        (present - moving) * run.cell_size + outside,
        0.5 * run.cell_size * free_time,
        queue,
    )


@kernel
def _sample(run: RunState, totals: Array, closed: Any, elapsed: float) -> None:
    time, classes = run.clock["time"], len(run.placed)
    row = _ROWS * min(int((time - 0.5 * elapsed - run.clock["since"]) / run.period), len(totals) // _ROWS - 1)
    for n in range(len(run.approaches)):
        face, longest = run.approaches[n, 0], 0.0
        length = (face - run.approaches[n, 1] + len(run.occupancy) - run.approaches[n, 2]) * run.cell_size
        for k in range(classes):
            present, held, free_time, cells = _sample_class(run, n, k)
            passed, queue = run.passed[run.clock["slot"], k, face], cells * run.cell_size
            if elapsed > 0:
                totals[row + _FLOW, k, n] += passed - totals[_PASSED, k, n]
                totals[row + _DEMAND, k, n] += passed - totals[_PASSED, k, n] + held - totals[_HELD, k, n]
                spent = 0.5 * elapsed * (present + totals[_PRESENT, k, n])
                totals[row + _DELAY, k, n] += spent - (free_time - totals[_FREE_TIME, k, n])
                totals[row + _SAMPLED_DELAY, k, n] += elapsed * held
                totals[row + _QUEUE, k, n] += elapsed * queue
            totals[_PASSED, k, n], totals[_HELD, k, n] = passed, held
            totals[_PRESENT, k, n], totals[_FREE_TIME, k, n] = present, free_time
            totals[row + _LONGEST, k, n], longest = max(totals[row + _LONGEST, k, n], queue), max(longest, queue)
            run.reading[k, len(run.gauges) - len(run.approaches) + n] = queue
        totals[row + _QUEUE_OF_ALL, 0, n] += elapsed * longest
        totals[row + _SECONDS, 0, n] += elapsed
        if longest > 0:
            totals[row + _LAST_QUEUED, 0, n] = time
            totals[row + _REACHES, 0, n] += longest >= length


def random_delay(saturation: float, capacity_veh_s: float, seconds: float) -> float:
    """The Highway Capacity Manual's second term in s, less the overflow that a run already has."""
    over = saturation - 1
    return 0.25 * seconds * (math.sqrt(over * over + 4 * saturation / (capacity_veh_s * seconds)) - abs(over))


def _judged(
    flow: float, lost: float, vehicles: float, saturation: float | None, random: float | None
) -> dict[str, Any]:
    delay = lost / vehicles if vehicles > _NOBODY else None
    level = None
    if delay is not None:
        over = saturation is None or saturation > 1
        level = "F" if over else next(name for name, most in _LEVELS.items() if delay + (random or 0.0) <= most)
    return {
        "flow_veh_s": flow,
        "total_delay_s": lost,
        "delay_s": delay,
        "random_delay_s": random,
        "degree_of_saturation": saturation,
        "level_of_service": level,
    }


class _Tally(NamedTuple):
    """Of one signal over some periods."""

    sums: Array  # [row, class]
    longest: list[float]  # queue, by class
    demand: float  # vehicles
    parts: dict[str, float]  # of that, by class


def _tally(names: tuple[str, ...], rows: Array) -> _Tally:
    """`rows` is [period, row, class]."""
    sums = rows.sum(axis=0)
    demand = np.maximum(sums[_DEMAND], 0.0)
    whole = float(demand.sum())
    parts = dict(zip(names, (demand / whole).tolist(), strict=True)) if whole > _NOBODY else {"car": 1.0}
    return _Tally(sums, rows[:, _LONGEST].max(axis=0).tolist(), whole, parts)


def _figures(area_of: dict[str, float], signal: Signal, tally: _Tally, saturation_flow: float) -> dict[str, Any]:
    sums, longest, demand, parts = tally
    seconds = float(sums[_SECONDS, 0]) or math.inf
    # The counts place a vehicle that has just entered too far on, so the cells' own speeds set a floor.
    lost, flows = np.maximum(sums[_DELAY], 0.97 * sums[_SAMPLED_DELAY]).tolist(), (sums[_FLOW] / seconds).tolist()
    vehicles = np.maximum(sums[_DEMAND], sums[_FLOW]).tolist()
    areas = {name: part * area_of[name] for name, part in parts.items()}
    green = sum(area * signal.effective_green(name) for name, area in areas.items()) / sum(areas.values())
    most = green * saturation_flow
    saturation = demand / seconds / most if most else None
    random = None if saturation is None else random_delay(saturation, most, seconds) if saturation else 0.0
    classes = {
        name: _judged(flows[k], lost[k], vehicles[k], saturation, random)
        | {
            "capacity_veh_s": most * parts.get(name, 0.0),
            "mean_queue_m": float(sums[_QUEUE, k]) / seconds,
            "longest_queue_m": longest[k],
        }
        for k, name in enumerate(area_of)
    }
    queues = {
        "mean_queue_m": float(sums[_QUEUE_OF_ALL, 0]) / seconds,
        "longest_queue_m": max(longest),
        "queue_fills_approach": bool(sums[_REACHES, 0]),
    }
    return _judged(sum(flows), sum(lost), sum(vehicles), saturation, random) | {
        "capacity_veh_s": most,
        **queues,
        "classes": classes,
    }


def _signals(problem: Problem, run: RunState, rows: Array) -> list[dict[str, Any]]:
    since, time, names = float(run.clock["since"]), float(run.clock["time"]), problem.classes
    widths, limits, lanes = problem.widths(), 1 / run.pace.min(axis=0), problem.lane_widths()
    spans = [rows, *(rows[:, None] if len(rows) > 1 else ())]  # the whole run, and then each period
    tallies, cases = [[_tally(names, span[..., n]) for span in spans] for n in range(run.signals)], []
    for n, own in enumerate(tallies):
        beside = run.gauges[len(run.gauges) - len(run.approaches) + n, 1:]
        section = CrossSection(float(widths[beside].min()), float(limits[beside].min()), float(lanes[beside].max()))
        cases += [({name: round(part, 4) for name, part in tally.parts.items()}, section) for tally in own]
    flows, signals = iter(capacities(problem, cases)), []
    areas = {name: vehicle.area for name, vehicle in problem.vehicles.items()}
    for signal, own in zip(problem.elements(Signal), tallies, strict=True):
        whole, *parts = (_figures(areas, signal, tally, next(flows)) for tally in own)
        periods = [
            {"start_s": since + i * run.period, "end_s": min(since + (i + 1) * run.period, time), **figures}
            for i, figures in enumerate(parts or [whole])
        ]
        signals.append({"name": signal.name, **whole, "periods": periods})
    return signals


def _report(problem: Problem, run: RunState, totals: Array) -> dict[str, Any]:
    if not len(run.approaches):
        return {}
    begun = math.ceil(float(run.clock["time"] - run.clock["since"]) / run.period * (1 - 1e-12))
    rows = totals.reshape(-1, _ROWS, *totals.shape[1:])[: max(begun, 1)]
    signals, found = _signals(problem, run, rows), []
    for n, change in enumerate(incidents(problem), start=len(signals)):
        own = rows[..., n]
        last, longest = float(own[:, _LAST_QUEUED, 0].max()), float(own[:, _LONGEST].max())
        found.append(
            {
                "name": change.name,
                "position_m": float(run.approaches[n, 0] * run.cell_size),
                "longest_queue_m": longest,
                "queue_fills_approach": bool(own[:, _REACHES, 0].any()),
                "clears_at_s": last if longest and last < run.clock["sampled"] else None,
            }
        )
    return {"signals": signals, "incidents": found} if found else {"signals": signals}


def _notices(problem: Problem, run: RunState, totals: Array) -> list[Notice]:
    reaches = (totals[_REACHES::_ROWS, 0, : run.signals].sum(axis=0) > 0) & (run.approaches[: run.signals, 3] == 0)
    signals = problem.elements(Signal) if reaches.any() else []
    names = [
        f'"{signals[n].name}"' if signals[n].name else f"{signals[n].position:g} m" for n in np.flatnonzero(reaches)
    ]
    listed = ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")
    return [Notice("blocking", f"The queue from the signal at {listed} reaches the signal before it.")] if names else []


APPROACHES = Observer({}, _report, _sample, _ROWS, by_period=True, notices=_notices)
