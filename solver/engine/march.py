"""The time loop, for every model and both engines."""

import math
from collections.abc import Callable
from typing import Any

from solver.engine.primitives import Index, Values, count, each, elementwise, kernel, longest_run, total
from solver.engine.state import NEVER, Film, Plan, Road, Stream

SURVEY_EVERY = 0.25  # s: queues and detector speeds are sampled this often, and at every stop
QUEUE_SPEED = 1 / 3  # of the class's maximum speed
QUEUE_DENSITY = 1e-3  # veh/m: less than this is nobody


@kernel
def note_split(road: Road, step: float) -> None:
    if road.fixed_step > 0 and road.clock["split_time"] == NEVER:
        road.clock["split_time"] = road.clock["time"]
        road.clock["split_step"] = step


@kernel
def choose_step(road: Road, span: float, preferred: float, longest: float) -> float:
    """The next step towards a stop `span` away. `longest` is stable, and `preferred` is the automatic choice."""
    if road.fixed_step == 0:
        return span / max(1, math.ceil(min(span / preferred, 1e15) - 1e-9))
    step = span if span <= road.fixed_step * (1 + 1e-6) else road.fixed_step
    if step > longest * (1 + 1e-9):
        step /= math.ceil(min(step / longest, 1e15))
        note_split(road, step)
    return step


@elementwise
def _net_gain(stream: Stream) -> float:
    return stream.passed[0] - stream.passed[len(stream.passed) - 1]


@elementwise
def _is_queued(stream: Stream, i: Index) -> Values:
    return (stream.speed[i] < QUEUE_SPEED * stream.max_speed) & (stream.density[i] > QUEUE_DENSITY)


@kernel
def _survey_class(road: Road, stream: Stream, elapsed: float) -> None:
    density, speed, cells = stream.density, stream.speed, len(stream.density)
    present = queued = 0
    for i in each(0, cells):
        present += count(density[i] > QUEUE_DENSITY)
        queued += count(_is_queued(stream, i))
    if queued * road.cell_size > stream.tally["longest_queue"]:
        for i in each(0, cells):
            road.flags[i] = _is_queued(stream, i)
        queue = longest_run(road.flags, road.ring) * road.cell_size
        stream.tally["longest_queue"] = max(stream.tally["longest_queue"], queue)
    if not present:
        stream.tally["speed_seconds"] += elapsed * total(speed) / cells
    for gauge in range(len(road.gauges)):
        before, after = road.gauges[gauge, 1], road.gauges[gauge, 2]
        stream.presence[gauge] += 0.5 * elapsed * (density[before] + density[after])
        stream.travel[gauge] += 0.5 * elapsed * (density[before] * speed[before] + density[after] * speed[after])


@kernel
def _count_discharge(road: Road, stream: Stream, signal: int, saturated: bool) -> None:
    passed = stream.passed[road.signal_faces[signal]]
    if saturated:
        stream.discharged[signal] += passed - stream.at_signal[signal]
    stream.at_signal[signal] = passed


@kernel
def survey(road: Road, red: Any) -> None:
    """Add the time since the last survey to the measures that are sampled. `red` held throughout it."""
    elapsed = road.clock["time"] - road.clock["surveyed"]
    road.clock["surveyed"] = road.clock["time"]
    _survey_class(road, road.motorcycle, elapsed)
    _survey_class(road, road.car, elapsed)
    for signal in range(len(red)):
        saturated = road.saturated[signal] and not red[signal]
        if saturated:
            road.saturated_seconds[signal] += elapsed
        _count_discharge(road, road.motorcycle, signal, saturated)
        _count_discharge(road, road.car, signal, saturated)


@kernel
def _photograph_class(road: Road, stream: Stream, film: Film, frame: int, kind: int) -> None:
    for i in each(0, len(stream.density)):
        film.cells[frame, 2 * kind, i] = stream.density[i]
        film.cells[frame, 2 * kind + 1, i] = stream.speed[i]
    for gauge in range(len(road.gauges)):
        film.gauges[frame, kind, 0, gauge] = stream.passed[road.gauges[gauge, 0]]
        film.gauges[frame, kind, 1, gauge] = stream.presence[gauge]
        film.gauges[frame, kind, 2, gauge] = stream.travel[gauge]


@kernel
def photograph(road: Road, film: Film, frame: int, recorded: bool) -> None:
    film.time[frame] = road.clock["time"]
    film.recorded[frame] = recorded
    _photograph_class(road, road.motorcycle, film, frame, 0)
    _photograph_class(road, road.car, film, frame, 1)
    for i in each(0, len(road.occupancy)):
        film.cells[frame, 4, i] = road.occupancy[i]


@kernel
def march(
    step: Callable[..., float],
    observe: Callable[..., None],
    scheme: Callable[..., Any],
    road: Road,
    work: Any,
    plan: Plan,
    stop: int,
    film: Film,
    most_steps: int,
) -> tuple[int, int]:
    """Step on from the plan's `stop` until the plan, the film or the steps run out.

    Returns the next stop and the number of frames taken; the stop is −1 if no valid step exists.
    Watching takes extra frames at the ends of steps, so it never changes the result.
    """
    clock, frames = road.clock, 0
    for _ in range(most_steps):
        if stop == len(plan.time) or frames == len(film.time):
            break
        span = plan.time[stop] - clock["time"]
        motorcycles, cars = _net_gain(road.motorcycle), _net_gain(road.car)
        taken = step(scheme, road, work, plan, stop, span)
        if not clock["time"] + taken > clock["time"]:
            return -1, frames
        road.motorcycle.tally["gained"] += 0.5 * taken * (motorcycles + _net_gain(road.motorcycle))
        road.car.tally["gained"] += 0.5 * taken * (cars + _net_gain(road.car))
        clock["steps"] += 1
        arrived = taken >= span or clock["time"] + taken >= plan.time[stop]
        clock["time"] = plan.time[stop] if arrived else clock["time"] + taken

        recorded = arrived and plan.recorded[stop]
        watched = clock["time"] >= clock["next_watch"]
        surveyed = arrived or clock["time"] - clock["surveyed"] >= SURVEY_EVERY * (1 - 1e-6)
        if watched or surveyed:
            observe(road, work)
        if surveyed:
            survey(road, plan.red[stop])
        if recorded or watched:
            photograph(road, film, frames, recorded)
            clock["next_watch"] = clock["time"] + road.watch_every * (1 - 1e-6)
            frames += 1
        if arrived:
            stop += 1
    return stop, frames
