"""Differential evolution on short runs, whose leaders are then judged on the real scenario."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from solver.errors import SimulationError
from solver.inputs.profiles import Array
from solver.scenario import Scenario
from solver.studies.job import Changes, Measure, Outcome, Report
from solver.studies.timing.delay import Delays, ShortRuns, cross_delays, road_delays
from solver.studies.timing.junctions import measured_seconds
from solver.studies.timing.plans import OffsetPlans, Plan, changes_for, plan_of

if TYPE_CHECKING:
    from solver.studies.evaluator import Evaluator

_MEMBERS = (8, 3, 48)  # at least, for each number that is chosen, and at most
_GENERATIONS = (6, 2.5, 60)  # likewise
_FINALISTS = 4
_SCATTER = 0.1  # of each number's range, around the best guesses
_FULL_RUN = 10  # short runs that take about as long, for the progress


class Judged(NamedTuple):
    """A timing with what it gives on the real scenario."""

    scenario: Scenario
    delays: Delays
    warnings: str


class Evolution:
    """`consider` gets each timing that was run on the real scenario, the present one first."""

    def __init__(
        self,
        scenario: Scenario,
        plans: OffsetPlans,
        evaluator: "Evaluator",
        consider: Callable[[Judged], None],
        report: Report,
    ) -> None:
        self._given, self._plans, self._evaluator = scenario, plans, evaluator
        self._consider, self._report = consider, report
        self._short, self._guesses = ShortRuns(scenario, plans.junctions), np.array(plans.guesses())
        self._totals: dict[Plan, float] = {}  # from short runs
        self._judged: set[Plan] = set()
        self._members, self._generations = (
            int(min(max(least, each * len(plans.bounds)), most)) for least, each, most in (_MEMBERS, _GENERATIONS)
        )
        searching = len(self._guesses) + self._members * (self._generations + 1) + _FULL_RUN * _FINALISTS
        self._done, self._work = 0, 2 * _FULL_RUN + (searching if plans.bounds else 0)

    def _evaluate(self, measure: Measure, runs: list[Changes], base: Scenario, work: int) -> list[Outcome]:
        def report(part: float) -> None:
            self._report((self._done + part * work) / self._work)

        outcomes = self._evaluator.evaluate(measure, runs, base, report)
        self._done += work
        for outcome in outcomes:
            if outcome.error:
                raise SimulationError(f"A run of the search failed: {outcome.error}")
        return outcomes

    def _judge(self, plans: list[Plan]) -> None:
        junctions, seconds = self._plans.junctions, measured_seconds(self._given)
        new = [plan for plan in dict.fromkeys(plans) if plan not in self._judged]
        runs = [changes_for(junctions, plan) for plan in new]
        outcomes = self._evaluate(partial(road_delays, seconds), runs, self._given, _FULL_RUN * len(plans))
        for plan, changes, outcome in zip(new, runs, outcomes, strict=True):
            forward, opposite, random = outcome.value
            delays = Delays(forward, opposite, random, cross_delays(junctions, plan, seconds))
            self._consider(Judged(self._given.updated(changes), delays, outcome.warnings))
        self._judged.update(new)

    def _estimate(self, points: Iterable[Array]) -> Array:
        plans, short = [self._plans.plan(point) for point in points], self._short
        new = [plan for plan in dict.fromkeys(plans) if plan not in self._totals]
        outcomes = self._evaluate(short.measure, [short.changes(plan) for plan in new], short.base, len(plans))
        self._totals |= {plan: short.total(plan, each.value) for plan, each in zip(new, outcomes, strict=True)}
        return np.array([self._totals[plan] for plan in plans])

    def run(self, seed: int) -> None:
        from scipy.optimize import differential_evolution

        bounds, guesses, rng = np.array(self._plans.bounds), self._guesses, np.random.default_rng(seed)
        self._evaluator.expect(self._work)
        self._judge([plan_of(self._plans.junctions, self._given), self._plans.plan(guesses[0])])
        if not len(bounds):
            return
        _, distinct = np.unique(self._estimate(guesses), return_index=True)  # the best first
        best = guesses[distinct[: self._members // 3]]
        scattered = best[np.arange(self._members - len(best)) % len(best)]
        scattered += _SCATTER * np.ptp(bounds, axis=1) * rng.standard_normal(scattered.shape)
        differential_evolution(
            lambda points: self._estimate(points.T),
            bounds,
            init=np.clip([*best, *scattered], *bounds.T),
            maxiter=self._generations,
            tol=1e-3,
            seed=rng,
            polish=False,  # whole seconds have no gradient
            vectorized=True,
            updating="deferred",
        )
        self._judge(sorted(self._totals, key=self._totals.__getitem__)[:_FINALISTS])
