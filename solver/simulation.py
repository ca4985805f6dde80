"""Running a scenario."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from solver import limits
from solver.elements.edit import Edit
from solver.elements.element import Element, Timed
from solver.engines import choice
from solver.errors import ScenarioError, SimulationError, require_type
from solver.kernels.alignment import aligned_like
from solver.programs import Program, program_named
from solver.results import Frames, Result, joined
from solver.scenario import Scenario, validation
from solver.stepping import observers
from solver.stepping.march import BROKEN_DOWN, record_frame, step_notices
from solver.stepping.state import FrameBuffer, Notice, RunState, new_frame_buffer, new_run, restart_tallies
from solver.stepping.timetable import Timetable, frame_count
from solver.version import __version__

_CELLS_PER_BATCH, _FRAMES_PER_BATCH = 100_000, 1500


class Snapshot(NamedTuple):
    """All that a run knows at one moment. Only `scenario` is for reading; the rest is for `Simulation.resume`."""

    scenario: Scenario
    run: RunState
    work: Any  # the model's own arrays
    totals: observers.Totals
    remarks: list[Notice]
    program_name: str
    opposite: "Snapshot | None" = None

    @property
    def program(self) -> Program:
        return program_named(self.program_name)

    def observe(self) -> None:
        """Bring the run's densities and speeds up to its present time."""
        if not self.run.clock["observed"]:
            parts = self.program.parts
            # Which gates discharge matters only to samples within the loop, and takes numpy long to find.
            ungated = self.run._replace(gate_faces=self.run.gate_faces[:0])
            parts.observe(parts.law, ungated, self.work, self.run.clock["slot"])
            self.run.clock["observed"] = 1

    def frame(self) -> Frames:
        """The road at this moment."""
        self.observe()
        buffer = new_frame_buffer(self.run, 1)
        record_frame(self.run, self.run.clock["slot"], buffer, 0, self.run.clock["time"], True)
        return Frames(self.scenario, *buffer)


def _start(scenario: Scenario, watch_every: float) -> Snapshot:
    run, model = new_run(scenario, watch_every), scenario.equations_at(-math.inf)
    work, remarks = model.prepare()
    if late := sum(edit.time > scenario.run.duration for edit in scenario.edit):
        remarks.append(f"The run ends at {scenario.run.duration:g} s, before {late} of its edits.")
    notices = [Notice("start", text) for text in remarks]
    state = Snapshot(scenario, run, work, observers.new_totals(scenario, run), notices, model.program)
    state.observe()
    run.placed[:] = run.density.sum(axis=1) * scenario.cell_size
    return state


def _begin_measuring(state: Snapshot) -> None:
    state.observe()
    for totals in state.totals:
        totals[:] = 0.0
    none_closed = np.zeros((len(state.run.gate_faces), len(state.run.placed)), dtype=bool)
    observers.sample_measures(state.run, state.totals, none_closed, 0.0)


def _edited(state: Snapshot, edit: Edit) -> Snapshot:
    """The run after an edit, with the vehicles that it adds and removes counted cell by cell."""
    run, model = state.run, state.scenario.equations_at(edit.time)
    state.observe()
    before = run.density.copy()
    work, remarks = model.apply(edit, run, state.work)
    state = state._replace(
        work=work, remarks=[*state.remarks, *(Notice("edit", text) for text in remarks)], program_name=model.program
    )
    run.clock["observed"] = 0
    state.observe()
    change = (run.density - before) * run.cell_size
    run.edited[:] += [np.maximum(change, 0.0).sum(axis=1), np.maximum(-change, 0.0).sum(axis=1)]
    run.placed[:] += change.sum(axis=1)
    run.clock["edits"] += 1
    return state


def without_records(scenario: Scenario) -> Scenario:
    """The same run, with as few recorded frames as leave its figures as they are. Each one costs a step."""
    if scenario.run.time_step != "auto":  # a fixed step ends on every frame
        return scenario
    return scenario.model_copy(update={"run": scenario.run.model_copy(update={"record_every": scenario.run.duration})})


def opposite_for_figures(scenario: Scenario) -> Scenario:
    """The opposite direction, for a run of which only the figures are kept."""
    return without_records(scenario.opposite_direction())


def about_opposite(notices: list[Notice]) -> list[Notice]:
    """The notices of that run, worded to stand among those of the forward direction."""
    return [Notice(kind, f"In the opposite direction: {text}") for kind, text in notices]


class Simulation:
    """A run in progress. Iterating over it yields frames in batches, some of them empty.

    Each batch takes about `slice_seconds` of work, so a caller can show progress or stop at any time.
    `watch_every` adds frames between the recorded ones, without changing any number.
    """

    def __init__(
        self, scenario: Scenario, engine: str = "auto", watch_every: float = math.inf, slice_seconds: float = 0.02
    ) -> None:
        require_type("scenario", scenario, Scenario)
        require_type("watch_every", watch_every, Real, "a number of seconds")
        validation.check(scenario)
        scenario.equations.check_start()
        state = _start(scenario, float(watch_every))
        _begin_measuring(state)
        if scenario.opposite is not None:
            _begin_measuring(opposite := _start(opposite_for_figures(scenario), math.inf))
            state = state._replace(opposite=opposite)
        self._take_up(state, engine, slice_seconds)

    @classmethod
    def resume(cls, snapshot: Snapshot, engine: str = "auto", slice_seconds: float = 0.02) -> "Simulation":
        """Go on from a snapshot, which stays as it is. Later frames and the summary are those of an unbroken run."""
        require_type("snapshot", snapshot, Snapshot, "what Simulation.snapshot returns")
        simulation = cls.__new__(cls)
        simulation._take_up(_copy(snapshot), engine, slice_seconds)
        return simulation

    def _take_up(self, state: Snapshot, engine: str, slice_seconds: float) -> None:
        require_type("slice_seconds", slice_seconds, Real, "a number of seconds")
        self.scenario, self.slice_seconds, self._state = state.scenario, slice_seconds, state._replace(opposite=None)
        self._opposite = Simulation.resume(state.opposite, engine, slice_seconds) if state.opposite else None
        self._edits = sorted(state.scenario.edit, key=lambda edit: edit.time)
        self._latest_frame = self.time
        self._engine = choice.Engine(engine, state.program)
        self._batches = self._run()

    def __iter__(self) -> Iterator[Frames]:
        return self._batches

    def snapshot(self) -> Snapshot:
        """A copy of the run as it is after the latest batch, with its entrance queue and tallies. It can be pickled."""
        return _copy(self._state)._replace(opposite=self._opposite.snapshot() if self._opposite else None)

    @property
    def time(self) -> float:
        return float(self._state.run.clock["time"])

    @property
    def courant(self) -> float:
        """The CFL number of the latest step."""
        return float(self._state.run.clock["courant"])

    @property
    def engine(self) -> str:
        """The engine now in use: "numpy" or "compiled"."""
        return self._engine.name

    @property
    def notices(self) -> list[Notice]:
        scenario, run, work, totals, remarks, *_ = self._state
        found = step_notices(scenario, run) + scenario.equations.notices(run, work)
        found = remarks + found + observers.measure_notices(scenario, run, totals)
        return found + (about_opposite(self._opposite.notices) if self._opposite else [])

    def measures(self) -> dict[str, Any]:
        """The figures of the run so far."""
        self._state.observe()
        figures = observers.report_measures(self.scenario, self._state.run, self._state.totals)
        figures |= {"opposite": self._opposite.measures()} if self._opposite else {}
        return {**figures, "time_s": self.time, "steps": int(self._state.run.clock["steps"])}

    def summary(self) -> dict[str, Any]:
        """The scenario, the warnings and the figures, as `hetaro run --summary` writes them."""
        warnings = [notice.text for notice in self.notices]
        scenario = self.scenario.with_options(()).to_dict()
        return {"version": __version__, "scenario": scenario, "warnings": warnings, **self.measures()}

    def _checked(self, frames: Frames) -> Frames:
        if not np.isfinite(frames.cells).all():
            raise SimulationError(f"The run broke down by t = {self.time:g} s: a value is no longer finite.")
        return frames

    def _next_edit(self) -> float:
        done = self._state.run.clock["edits"]
        return self._edits[done].time if done < len(self._edits) else math.inf

    def _with_edits(self, frames: Frames) -> Frames:
        """Make the edits that are due. A frame at their time shows the road after them.

        A watched run also gets a frame of the last instant before them, so that no mean or path smears them.
        """
        now, watched, instant = (
            frames.time == self.time,
            self._state.run.watch_every < math.inf,
            np.nextafter(self.time, 0),
        )
        if self._next_edit() > self.time:
            self._latest_frame = frames.time.max(initial=self._latest_frame)
            return frames
        parts = [frames.take(~now)]
        if watched and instant > parts[0].time.max(initial=self._latest_frame):
            parts.append(replace(self._state.frame(), time=np.array([instant]), recorded=np.array([False])))
        self._latest_frame = self.time
        while self._next_edit() <= self.time:
            self._state = _edited(self._state, self._edits[self._state.run.clock["edits"]])
        after = self._state.frame()
        after.recorded[:] = frames.recorded[now].any()
        return joined([*parts, after]) if watched or now.any() else frames

    def _begin_stretch(self) -> float:
        """Put in force what holds from now on. Returns when that next changes."""
        scenario, run, work, *_ = self._state
        if run.clock["since"] < scenario.run.warm_up <= self.time:
            self._state.observe()
            restart_tallies(run)
            _begin_measuring(self._state)
        if scenario.elements(Timed):
            scenario.equations.set_road(work, self.time)
            run.clock["observed"] = 0
        return min(
            scenario.next_change(self.time), scenario.run.warm_up if self.time < scenario.run.warm_up else math.inf
        )

    def _run(self) -> Iterator[Frames]:
        scenario, run = self.scenario, self._state.run
        clock, cells, duration, timetable = run.clock, scenario.run.cells, scenario.run.duration, Timetable(scenario)
        if clock["framed"] < 0:
            yield self._checked(self._with_edits(self._state.frame()))
        steps = self._engine.steps_within(self.slice_seconds, cells)
        while self.time < duration:
            until = min(duration, self._next_edit(), self._begin_stretch())
            plan = timetable.plan(self.time, float(clock["framed"]), until)
            clock["stop"] = clock["record"] = 0
            program, arrays = self._state.program, (run, self._state.work, self._state.totals, plan)
            while clock["stop"] < len(plan.stops) and clock["record"] < len(plan.records):
                buffer = new_frame_buffer(run, max(1, min(_CELLS_PER_BATCH // cells, steps, _FRAMES_PER_BATCH)))
                began, steps_before = time.perf_counter(), int(clock["steps"])
                count = self._engine.run(program, *arrays, buffer, steps, done=self.time / duration)
                if count == BROKEN_DOWN or clock["steps"] > 2 * limits.STEPS:
                    raise SimulationError(
                        f"The run cannot go on at t = {self.time:g} s: its steps have become too short."
                    )
                pace = max(int(clock["steps"]) - steps_before, count) / max(time.perf_counter() - began, 1e-6)
                steps = max(1, min(int(pace * self.slice_seconds), 10 * steps))
                yield self._checked(self._with_edits(Frames(scenario, *buffer).take(slice(count))))
                while self._opposite and self._opposite.time < self.time:
                    next(iter(self._opposite))
                    yield Frames(scenario, *buffer).take(slice(0))
        for _ in self._opposite or ():  # if this was resumed at its end
            yield Frames(scenario, *new_frame_buffer(run, 0))


def _with_own_arrays(part: Any) -> Any:
    """A copy of all that a run can change in these nested tuples. `deepcopy` takes several times as long."""
    if isinstance(part, tuple):
        return getattr(part, "_make", tuple)(map(_with_own_arrays, part))
    if isinstance(part, np.ndarray):
        return aligned_like(part)
    return part.copy() if isinstance(part, np.void | list) else part


def _copy(state: Snapshot) -> Snapshot:
    run, work, totals = _with_own_arrays((state.run, state.work, state.totals))
    return state._replace(run=run, work=work, totals=totals, remarks=list(state.remarks))


def simulate(scenario: Scenario, engine: str = "auto") -> Result:
    """Run to the end and keep every recorded frame. `engine` is "auto", "numpy" or "compiled"."""
    require_type("scenario", scenario, Scenario)
    count, classes, elements = frame_count(scenario), len(scenario.classes), len(scenario.numbered(Element))
    if count * (scenario.run.cells + 2 * elements) * classes > 2 * limits.VALUES_IN_MEMORY:
        more = f", with {classes} classes and {elements:,} elements," * (classes > 2 or elements > 0)
        raise ScenarioError(
            f"{count:,} frames of {scenario.run.cells:,} cells{more} are more than the {limits.VALUES_IN_MEMORY:,} "
            "values kept in memory. Record less often, or stream them with `hetaro run` or solver.Simulation",
            "run.record_every",
        )
    simulation = Simulation(scenario, engine, slice_seconds=0.1)
    buffer, filled = new_frame_buffer(simulation._state.run, count), 0
    for batch in simulation:
        for name, whole in zip(FrameBuffer._fields, buffer, strict=True):
            whole[filled : filled + len(batch)] = getattr(batch, name)
        filled += len(batch)
    return Result(scenario, *buffer, summary=simulation.summary())


def first_frame(scenario: Scenario) -> Frames:
    """The start alone. It is shown even where it overfills the road and a run would be refused."""
    return _start(scenario, math.inf).frame()
