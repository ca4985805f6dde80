"""The time loop, for every model and both engines."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from solver.kernels.primitives import each, kernel
from solver.problem import Problem
from solver.stepping.ends import JOINED, LEFT, follow_measured, offer
from solver.stepping.observers import sample_measures
from solver.stepping.observers.observer import vehicles_on_road
from solver.stepping.state import NEVER, PASSED, PRESENCE, READING, TRAVEL, WAITING, FrameBuffer, Notice, RunState
from solver.stepping.timetable import Plan

SAMPLE_EVERY = 0.25  # s: the observers see the road about this often, and at every stop
BROKEN_DOWN = -1
AUTOMATIC_COURANT = 0.9  # of the longest stable step

Kernel = Callable[..., Any]


class Kernels(NamedTuple):
    """What a model puts into the loop. The last three are passed on to the first three, and may be None."""

    begin_step: Kernel  # (flux, run, work) → the automatic step, and the longest stable one
    advance: Kernel  # (flux, slopes, law, run, work, closed, dt) → the step that it wrote to the other slot, or 0
    observe: Kernel  # (law, run, work, slot): fills the run's densities, speeds and so on
    flux: Kernel
    slopes: Kernel | None = None
    law: Kernel | None = None


@kernel
def _choose_step(run: RunState, until_target: float, preferred: float, longest: float) -> tuple[float, bool]:
    """The next step, and whether that is a fixed one which had to be split."""
    if run.fixed_step == 0:
        return until_target / max(1, math.ceil(min(until_target / preferred, 1e15) - 1e-9)), False
    dt = until_target if until_target <= run.fixed_step * (1 + 1e-6) else run.fixed_step
    if dt > longest * (1 + 1e-9):
        return dt / math.ceil(min(dt / longest, 1e15)), True
    return dt, False


@kernel
def _accept_step(run: RunState, dt: float, time: float) -> None:
    now, waiting = run.clock["slot"], run.entrance.waiting
    for k in range(len(run.placed)):
        run.time_on_road[k] += 0.5 * dt * (vehicles_on_road(run, now, k) + vehicles_on_road(run, 1 - now, k))
        for entry in range(len(run.entrance.waited)):
            run.entrance.waited[entry, k] += 0.5 * dt * (waiting[now, entry, k] + waiting[1 - now, entry, k])
    run.clock["slot"], run.clock["time"] = 1 - now, time
    run.clock["steps"] += 1


@kernel
def record_frame(run: RunState, slot: int, frames: FrameBuffer, index: int, time: float, recorded: bool) -> None:
    """Copy the slot, which must have been observed, into a frame."""
    frames.time[index], frames.recorded[index], run.clock["framed"] = time, recorded, time
    cells, gauges = frames.cells[index], frames.gauges[index]
    for k in range(len(run.placed)):
        for i in each(0, len(run.occupancy)):
            cells[2 * k, i] = run.density[k, i]
            cells[2 * k + 1, i] = run.speed[k, i]
        for gauge in each(0, len(run.gauges)):
            gauges[k, PASSED, gauge] = run.carried[k, gauge] + run.passed[slot, k, run.gauges[gauge, 0]]
            gauges[k, PRESENCE, gauge] = run.presence[k, gauge]
            gauges[k, TRAVEL, gauge] = run.travel[k, gauge]
            gauges[k, WAITING, gauge] = 0.0
            gauges[k, READING, gauge] = run.reading[k, gauge]
        gauges[k, WAITING, 0] = run.entrance.waiting[slot, 0, k]
        for side in range(len(run.sides.faces)):
            gauge = len(run.gauges) - len(run.approaches) - len(run.sides.faces) + side
            gauges[k, WAITING, gauge] = run.entrance.waiting[slot, 1 + side, k]
            gauges[k, READING, gauge] += run.sides.turned[slot, side, JOINED, k] - run.sides.turned[slot, side, LEFT, k]
    for i in each(0, len(run.occupancy)):
        cells[len(cells) - 1, i] = run.occupancy[i]


@kernel
def march(
    begin_step: Kernel,
    advance: Kernel,
    observe: Kernel,
    flux: Kernel,
    slopes: Kernel,
    law: Kernel,
    run: RunState,
    work: Any,
    totals: Any,
    plan: Plan,
    frames: FrameBuffer,
    most_steps: int,
) -> int:
    """Step on until the plan, the frame buffer or the steps run out. Returns the frames taken, or BROKEN_DOWN.

    A recorded frame that falls inside a step comes from a shorter trial step, which is then thrown away.
    Watching takes further frames at the ends of steps. Neither changes the result.
    """
    clock, count = run.clock, 0
    for _ in range(most_steps):
        if clock["stop"] == len(plan.stops) or clock["record"] == len(plan.records) or count == len(frames.time):
            break
        time, now, stop = clock["time"], clock["slot"], clock["stop"]
        stop_time, record_time = plan.stops[stop], plan.records[clock["record"]]
        preferred, longest = begin_step(flux, run, work)
        dt, split = _choose_step(run, plan.targets[stop] - time, preferred, longest)
        end = min(stop_time, record_time)
        dt = end - time if dt >= end - time or time + dt >= end else dt

        offer(run.entrance, now, plan.demand[stop], plan.targets[stop] - time, dt)
        follow_measured(run.entrance, run.exit, plan.measured[stop], plan.targets[stop] - time, dt)
        taken = advance(flux, slopes, law, run, work, plan.closed[stop], dt)
        if not time + taken > time:
            return BROKEN_DOWN
        if (split or taken < dt) and run.fixed_step > 0 and clock["split_time"] == NEVER:
            clock["split_time"], clock["split_step"] = time, taken
        time = end if taken >= end - time else time + taken
        arrived, recorded = time == stop_time, time == record_time
        trial = recorded and not arrived

        sampled = not trial and (arrived or time - clock["sampled"] >= SAMPLE_EVERY * (1 - 1e-6))
        watched = time > clock["framed"] and time >= clock["framed"] + run.watch_every * (1 - 1e-6)
        if not trial:
            _accept_step(run, taken, time)
        if sampled or recorded or watched:
            observe(law, run, work, 1 - now)
        if sampled:
            sample_measures(run, totals, plan.closed[stop], time - clock["sampled"])
            clock["sampled"] = time
        if recorded or watched:
            record_frame(run, 1 - now, frames, count, time, recorded)
            count += 1
        clock["observed"] = not trial and (sampled or recorded or watched)
        clock["stop"] += arrived
        clock["record"] += recorded
    return count


def step_notices(problem: Problem, run: RunState) -> list[Notice]:
    """Where a fixed step was not taken as it was given."""
    clock, notices = run.clock, []
    if problem.run.record_every * (1 + 1e-6) < run.fixed_step:
        text = (
            f"A fixed step ends on every frame, so recording every {problem.run.record_every:g} s shortens the time "
            f"step of {run.fixed_step:g} s. Automatic steps do not depend on the frames."
        )
        notices.append(Notice("start", text))
    if clock["split_time"] != NEVER:
        text = (
            f"The time step of {run.fixed_step:g} s is too long to be stable (CFL condition or relaxation time), "
            f"so it is split where needed: first at t = {clock['split_time']:.4g} s, to {clock['split_step']:.3g} s."
        )
        notices.append(Notice("split", text))
    return notices
