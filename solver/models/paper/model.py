"""The paper's model, as the rest of Hetaro sees it."""

from typing import Any, ClassVar

import numpy as np

from solver.elements.edit import Edit
from solver.errors import ScenarioError
from solver.explanation import Equations
from solver.inputs.profiles import Array
from solver.kernels.primitives import TRACE
from solver.models.model import Fields, Model, RiemannSystem
from solver.models.paper import equations, godunov, roe, state, step
from solver.models.paper.equations import DENSITY_LIMIT, NEGLIGIBLE_SHARE, Law
from solver.models.paper.exact import ClassByItself
from solver.models.paper.explanation import explained
from solver.stepping.march import Kernels
from solver.stepping.state import NEVER, Notice, RunState


class PaperModel(Model):
    name = "paper"
    summary = "The model exactly as published. It is unstable, and its classes never interact."
    programs: ClassVar = {
        "roe": Kernels(step.begin_step, step.advance, step.observe, roe.fill_fluxes),
        "godunov": Kernels(step.begin_step, step.advance, step.observe, godunov.fill_fluxes),
    }
    schemes = tuple(programs)
    keys = ("pressure", "pressure_exponent")
    classes_interact = has_overshoots = describes_streets = False
    assumption = (
        "The paper's model.",
        "In the model of Nanyondo and Kasumba, cars and motorcycles never slow down for each other, and the road "
        "can overfill. It is meant for reproducing their paper, and not for judging a street.",
    )

    @property
    def _scaled(self) -> bool:
        return self.problem.pressure == "scaled"

    @property
    def explanation(self) -> Equations:
        return explained(self._scaled)

    @property
    def density_limit(self) -> float:
        return np.inf if self._scaled else DENSITY_LIMIT

    def highest_density(self, name: str) -> float:
        if not self._scaled:
            return np.inf
        problem, share = self.problem, self.motorcycle_share
        if name != "total":  # a class with no share gets one as it is drawn
            return problem.share(name, share) * self._total_jam(name) or np.inf
        return min(self._total_jam(each) for each in problem.classes if problem.share(each, share))

    def _total_jam(self, name: str) -> float:
        problem = self.problem
        return problem.vehicle(name).max_occupancy * problem.road.width / problem.mean_area(self.motorcycle_share)

    def reads(self, key: str) -> bool:
        return key not in ("wave_speed", "anticipation")

    @property
    def motorcycle_share(self) -> float:
        return equations.share_in_force(self.problem)

    def _law(self, name: str) -> Law:
        # A class with no share has no vehicles and so no pressure, but its ψ must stay finite.
        return equations.law_of(self.problem, name, min(max(self.motorcycle_share, 1e-12), 1 - 1e-12))

    def check_start(self) -> None:
        """An overfull start may run, and is warned of."""
        problem = self.problem
        for index, edit in enumerate(problem.edit):
            for name in problem.classes:
                density = problem.density_in(edit, name)
                if density is None or not (density := density[edit.cells(problem.grid)]).any():
                    continue
                if problem.share(name, self.motorcycle_share) < NEGLIGIBLE_SHARE and edit.total_density is None:
                    reason = f"the paper model cannot add {name}s while their share is 0; change motorcycle_share"
                    raise ScenarioError(reason, f"edit.{index}.{name}_density")
                state.check_pressure(self._law(name), name, density, f"edit.{index}")

    def longest_step(self) -> float:
        times = [vehicle.relaxation_time for vehicle in self.problem.vehicles.values()]
        exponents = [vehicle.pressure_exponent for vehicle in self.problem.vehicles.values()]
        fastest = self.problem.top_speed * (max(1.0, *exponents) if self._scaled else 1.0)  # a jam's waves run at γV
        return min(self.problem.cell_size / fastest, *times)

    def prepare(self) -> tuple[Any, list[str]]:
        remarks = []
        if self.motorcycle_share != self.problem.motorcycle_share:
            remarks.append(
                "The paper model is undefined for a class that is drawn but has a share of 0, so this run uses the "
                f"drawing's own motorcycle share, {self.motorcycle_share:.4g}, in place of "
                f"{self.problem.motorcycle_share:g}."
            )
        return state.prepare(self.problem, self.density_limit), remarks

    def apply(self, edit: Edit, run: RunState, work: state.Work) -> tuple[Any, list[str]]:
        problem, slot, cells = self.problem, run.clock["slot"], edit.cells(self.problem.grid)
        for name, own in zip(problem.classes, work.classes, strict=True):
            density, speed = problem.density_in(edit, name), problem.speed_in(edit, name)
            if own.weight != 1.0:  # a class with no share is solved for the total density
                density = problem.density_in(edit, next(other for other in problem.classes if other != name))
            if density is not None or edit.value(f"{name}_speed") is not None:
                density = (own.cells[slot].density[1:-1] if density is None else density)[cells]
                speed = equations.equilibrium_speed(own.law, density) if speed is None else speed[cells]
                state.place(own, slot, cells, density, speed, run.ring)
        return work, []

    def notices(self, run: RunState, work: state.Work) -> list[Notice]:
        time, cell, occupancy = work.overfill[run.clock["slot"]].tolist()
        if time == NEVER:
            return []
        what = f"total density passes the paper's limit of {DENSITY_LIMIT:g} veh/m"
        if occupancy > self.problem.full_occupancy:
            what = f"area occupancy passes {self.problem.full_occupancy:g}, at which the road is full"
        why = "The paper model's pressure is too weak to hold traffic apart, so it is unstable and jams keep growing."
        if self._scaled:
            why = "The scaled pressure holds only traffic that is no faster than equilibrium, and only if γ ≥ 1."
        why = why if time else "The initial density is that high."
        place = f"t = {time:.4g} s, x = {(cell + 0.5) * run.cell_size:.6g} m"
        return [Notice("overfill", f"The road overfills at {place}: {what}. {why} The run goes on unaltered.")]

    def equilibrium_speed(self, name: str, occupancy: Array) -> Array:
        return np.asarray(equations.equilibrium_speed(self._law(name)._replace(psi=1.0), occupancy))

    def highest_start_speed(self, name: str) -> float | None:
        return None if self._scaled else self.problem.vehicle(name).max_speed

    def pressure(self, fields: Fields, name: str) -> Array:
        return np.asarray(equations.pressure(self._law(name), fields.field(name, "density").astype(float)))

    def fullness(self, fields: Fields, name: str) -> Array:
        law = self._law(name)
        return law.psi * fields.field(name, "density").astype(float) / law.max_occupancy

    def wave_speed(self, fields: Fields, name: str, cells: slice) -> Array:
        law, (density, speed) = self._law(name), (fields.field(name, each)[:, cells] for each in ("density", "speed"))
        return np.asarray(equations.first_wave_speed(law, speed, equations.pressure(law, density.astype(float))))

    def slopes(self, name: str, total_density: float) -> tuple[float, float]:
        law = equations.law_of(self.problem, name, self.motorcycle_share, per_total_density=True)
        occupancy, pressure = law.psi * total_density, float(equations.pressure(law, np.float64(total_density)))
        speed_slope = law.max_speed / law.max_occupancy * law.psi if occupancy < law.max_occupancy else 0.0
        return law.exponent * pressure * law.psi / max(occupancy, TRACE), speed_slope

    def stable_as_printed(self, pressure_slope: float, speed_slope: float) -> bool:
        return speed_slope > pressure_slope

    def riemann_systems(self, present: list[str]) -> list[RiemannSystem]:
        shared = [name for name in present if self.problem.share(name, self.motorcycle_share) > NEGLIGIBLE_SHARE]
        return [ClassByItself(self.problem, name, self._law(name)) for name in shared]
