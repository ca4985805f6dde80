"""The coupled model, as the rest of Hetaro sees it."""

from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from solver.elements import ELEMENTS
from solver.elements.edit import Edit
from solver.elements.element import OneWay, Stretch, WidthChange
from solver.errors import ScenarioError
from solver.explanation import Equations
from solver.inputs.profiles import Array
from solver.inputs.traffic import Traffic
from solver.inputs.vehicles import BASE_CLASSES
from solver.laws import LAWS
from solver.laws.law import ClassConstants, Law, SpeedLaw, constants_of, least_anticipation
from solver.models.coupled import (
    edits,
    equations,
    exact,
    general_flux,
    linearised,
    muscl,
    observe,
    state,
    step,
    two_class_flux,
    upwind,
)
from solver.models.coupled.explanation import explained
from solver.models.model import Fields, Model, RiemannSystem, Unsolved
from solver.stepping.march import Kernel, Kernels
from solver.stepping.state import RunState

_SLOPES: dict[str, Kernel] = {"muscl": muscl.reconstruct, "upwind": upwind.reconstruct}
_TWO_CLASS_SLOPES = _SLOPES | {"muscl": muscl.reconstruct_two_classes}


def _programs(ending: str, flux: Kernel, slopes: dict[str, Kernel], law: Law) -> dict[str, Kernels]:
    shared = step.begin_step, step.advance, observe.observe
    return {scheme + ending: Kernels(*shared, flux, own, law.speed_and_slope) for scheme, own in slopes.items()}


class CoupledModel(Model):
    name = "coupled"
    summary = "All classes share the road: queues, filtering, signals, narrowings and inflow."
    schemes = tuple(_SLOPES)
    programs: ClassVar = _programs("", two_class_flux.fill_fluxes, _TWO_CLASS_SLOPES, LAWS["linear"]) | {
        program: kernels
        for name, law in LAWS.items()
        for program, kernels in _programs(f"-{name}", general_flux.fill_fluxes, _SLOPES, law).items()
    }
    keys = (
        *(name for name, kind in ELEMENTS.items() if kind.acts),
        "inflow",
        "outflow",
        "opposite",
        "demand_factor",
        "law",
        "vehicle",
        "wave_speed",
        "anticipation",
    )
    classes_interact = has_overshoots = describes_streets = True
    assumption = (
        "The model.",
        "Traffic is computed as a flow of each class, and not as single vehicles (a multi-class Aw-Rascle-Zhang "
        "model). The classes share the road's width without lanes. Each slows as the road's area fills, and "
        "motorcycles can still move where cars stand.",
    )

    @property
    def _law(self) -> SpeedLaw:
        return LAWS[self.problem.law].speed_and_slope

    def _constants(self, name: str) -> ClassConstants:
        return constants_of(self.problem.vehicle(name))

    @cached_property
    def _anticipating(self) -> bool:
        problem = self.problem
        return any(
            own.anticipation < 1 and problem.is_in_use(name, self.time) for name, own in problem.vehicles.items()
        )

    @cached_property
    def _has_two_class_flux(self) -> bool:
        """It is the sharper flux, but rests on closed forms that hold only here."""
        plain = self.problem.law == "linear" and not self._anticipating
        for each in self.problem.elements(OneWay):
            plain = plain and isinstance(each, WidthChange) and not each.takes_hold
        return plain and len(self.problem.classes_that_count(self.time)) == len(BASE_CLASSES)

    @property
    def keeps_equilibrium(self) -> bool:
        return not self._anticipating

    @property
    def explanation(self) -> Equations:
        return explained(LAWS[self.problem.law], any(own.anticipation < 1 for own in self.problem.vehicles.values()))

    def reads(self, key: str) -> bool:
        return {"pressure_exponent": False, "wave_speed": LAWS[self.problem.law].has_wave_speed}.get(key, True)

    def check_keys(self) -> None:
        for name, vehicle in self.problem.vehicles.items():
            if vehicle.anticipation < 1 and vehicle.anticipation < (
                least := least_anticipation(self._law, self._constants(name))
            ):
                least = min(np.ceil(1e3 * least) / 1e3, 1)
                reason = f"must be from {least:g} to 1 with this law and these keys, or jams would overfill the road"
                raise ScenarioError(reason, f"{'vehicle.' * (name not in BASE_CLASSES)}{name}.anticipation")

    def check_start(self) -> None:
        problem, grid = self.problem, self.problem.grid
        tables: list[tuple[str, str, Traffic, slice, float]] = [
            ("initial", "start", problem.initial, slice(0, None), 0.0)
        ]
        tables += [(f"edit.{i}", "edit", edit, edit.cells(grid), edit.time) for i, edit in enumerate(problem.edit)]
        for key, what, table, cells, time in tables:
            occupancy, full = problem.occupancy_in(table)[cells], self._full_occupancy(time)
            if (over := np.flatnonzero(occupancy > full * (1 + 1e-12))).size:
                first, faces = over[over - over[0] == np.arange(over.size)], grid.faces[cells.start :]
                raise ScenarioError(
                    f"the {what} overfills the road from {faces[first[0]]:g} m to {faces[first[-1] + 1]:g} m: area "
                    f"occupancy reaches {occupancy[first].max():.4g}, and the road is full at {full:g}",
                    key,
                )

    def _full_occupancy(self, time: float) -> float:
        return max(map(self.problem.packing_limit, self.problem.classes_that_count(time)))

    def _fastest(self, names: list[str]) -> float:
        classes = [self._constants(name) for name in names]
        return max(own.max_speed for own in classes) + max(map(LAWS[self.problem.law].backward_speed, classes))

    @property
    def _crossings(self) -> int:
        return 1 if self.scheme == "upwind" and self._has_two_class_flux else 2

    def longest_step(self) -> float:
        return self.problem.cell_size / self._fastest(self.problem.classes_that_count()) / self._crossings

    @property
    def program(self) -> str:
        return self.scheme if self._has_two_class_flux else f"{self.scheme}-{self.problem.law}"

    def _with_limits(self, work: state.Work) -> state.Work:
        """All that depends on which classes are in use by now."""
        problem, grid = self.problem, self.problem.grid
        junctions = set(np.flatnonzero(np.diff(state.with_ghosts(problem, problem.widths()))).tolist())
        if not self._has_two_class_flux:
            junctions |= {grid.nearest_face(gate.position) for gate in problem.stop_lines()}
            stretches = (each.cells(grid) for each in problem.elements(OneWay) if isinstance(each, Stretch))
            junctions |= {*problem.side_faces(), *(face for cells in stretches for face in (cells.start, cells.stop))}
            at_seam = grid.ring and junctions & {0, grid.cells}  # a ring's seam has two numbers
            if problem.inflow is not None or at_seam:
                junctions |= {0, grid.cells}
            junctions |= {grid.cells} if problem.outflow else set()
        in_use = [name for name in problem.classes if problem.is_in_use(name, self.time)] or ["car"]
        return work._replace(
            junctions=np.array(sorted(junctions), dtype=np.int64),
            full_occupancy=self._full_occupancy(self.time),
            fastest=self._fastest(in_use),
            slowest=min(problem.vehicle(name).max_speed for name in in_use),
            least_critical=min(float(work.critical[problem.class_index(name)]) for name in in_use),
            crossings=self._crossings,
            lagging=work.lagging or self._anticipating or bool(work.deficit.any()),
            anticipating=self._anticipating,
        )

    def prepare(self) -> tuple[Any, list[str]]:
        work, remarks = state.prepare(self.problem, 1 if self.scheme == "upwind" else 2)
        return self._with_limits(work), remarks

    def apply(self, edit: Edit, run: RunState, work: state.Work) -> tuple[Any, list[str]]:
        remarks = edits.apply(self.problem, edit, self._with_limits(work), run.clock["slot"])
        return self._with_limits(work), remarks

    def set_road(self, work: state.Work, time: float) -> None:
        work.due_width[:] = state.with_ghosts(self.problem, self.problem.widths(time))
        work.max_speed[:, : len(work.width)] = state.with_ghosts(self.problem, self.problem.max_speeds(time))

    def equilibrium_speed(self, name: str, occupancy: Array) -> Array:
        return np.maximum(self._law(self._constants(name), occupancy)[0], 0.0)

    def highest_start_speed(self, name: str) -> None:
        return None

    def pressure(self, fields: Fields, name: str) -> Array:
        return np.asarray(equations.pressure(self._law, self._constants(name), fields.occupancy.astype(float)))

    def fullness(self, fields: Fields, name: str) -> Array:
        return fields.occupancy.astype(float) / self.problem.full_occupancy

    def wave_speed(self, fields: Fields, name: str, cells: slice) -> Array:
        widths, names = self.problem.widths()[cells], self.problem.classes_that_count()
        parts = {k: fields.field(k, "density")[:, cells] * (self.problem.vehicle(k).area / widths) for k in names}
        z, rows = np.sum(list(parts.values()), axis=0), []
        for each, part in parts.items():
            own = self._constants(each)
            # A class that is packed beyond its own jam carries no wave.
            moving = part * (z <= self.problem.packing_limit(each) * (1 + 1e-6))
            rows.append(
                [fields.field(each, "speed")[:, cells], moving * own.anticipation * self._law(own, z)[1], moving]
            )
        present = [each for each in (name, *names) if each in parts and parts[each].any()] or [name]
        waves = linearised.density_wave_speed(*np.array(rows).swapaxes(0, 1))
        return np.where(z > 1e-9, waves, self.problem.vehicle(present[0]).max_speed)

    def _occupancies(self, total_density: float) -> dict[str, float]:
        problem = self.problem
        return {
            k: total_density * part * problem.vehicle(k).area / problem.road.width for k, part in problem.mix().items()
        }

    def slopes(self, name: str, total_density: float) -> tuple[float, float]:
        own, footprint = self._constants(name), sum(self._occupancies(1.0).values())
        slope = float(self._law(own, np.float64(footprint * total_density))[1]) * footprint
        return own.anticipation * slope, slope if footprint * total_density < own.max_occupancy else 0.0

    def joint_growth_rate(self, total_density: float, wavelength: Array) -> Array | None:
        if all(own.anticipation == 1 for own in self.problem.vehicles.values()):
            return None
        parts = self._occupancies(total_density)
        return linearised.growth_rate(
            self._law, [*map(self._constants, parts)], np.array([*parts.values()]), wavelength
        )

    def riemann_systems(self, present: list[str]) -> list[RiemannSystem]:
        if len(present) < 2:
            return [exact.ClassAlone(self.problem, name) for name in present]
        if len(present) > 2 or self.problem.law != "linear" or self._anticipating:
            raise Unsolved("Draw one class alone, or two with the linear law and an anticipation of 1.")
        return [exact.TwoClasses(self.problem, present)]
