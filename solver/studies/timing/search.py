"""Timing a street's signals: what may be asked, and the best timing so far."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Self

from solver import limits
from solver.errors import ScenarioError, require_function, require_type
from solver.inputs.fields import Number
from solver.scenario import Scenario
from solver.studies.timing.evolution import Evolution, Judged
from solver.studies.timing.junctions import Junction, junctions_of, measured_seconds
from solver.studies.timing.plans import FullPlans, OffsetPlans, plan_of

if TYPE_CHECKING:
    from concurrent.futures import Executor


LEAST_GREEN, LONGEST_CYCLE = 10.0, 120.0  # s
_LEAST_GAIN = 1e-3  # of the total delay: less is not worth a change
SETTINGS = {
    "least_green": Number("Least green", "s", 0, 300, "The shortest green for this road, with its lost time."),
    "least_cross_green": Number("Least cross green", "s", 0, 300, "The shortest red, the cross street's green."),
    "longest_cycle": Number("Longest cycle", "s", 2, 300, "No longer cycle is tried."),
    "cross_saturation_flow": Number(
        "Cross saturation flow", "flow", 0.01, 1000, "What a cross street passes in green; by default as this road."
    ),
    "seed": Number("Seed", "", 0, 2**32 - 1, "The same seed gives the same result.", whole=True),
}


def _setting(key: str, value: Any) -> Any:
    try:
        return SETTINGS[key].check(value)
    except ValueError as error:
        raise ScenarioError(str(error), key) from None


def _check_street(scenario: Scenario) -> None:
    if not scenario.equations.describes_streets:
        raise ScenarioError('the paper\'s model has no signals to time. Use the shared-road model, model = "coupled"')
    if scenario.inflow is None:
        raise ScenarioError("signals are timed for the traffic that arrives, so this needs an open road with an inflow")
    for number, signal in enumerate(scenario.signal):
        if not signal.green:
            raise ScenarioError(
                "is 0, so the signal stays red. Give it a green, or remove it", f"signal.{number}.green"
            )
        if signal.red <= signal.lost_time and (signal.red or signal.cross_flow_ratio):
            reason = f"must be longer than the lost time, {signal.lost_time:g} s, or the cross street never moves"
            raise ScenarioError(reason, f"signal.{number}.red")
    if not any(signal.red for signal in scenario.signal):
        raise ScenarioError("there is no signal to time" + (": none is ever red" if scenario.signal else ""))
    if (count := sum(signal.red > 0 for signal in scenario.signal)) > limits.TIMED_SIGNALS:
        raise ScenarioError(f"there are {count:,} signals to time; the limit is {limits.TIMED_SIGNALS}")
    scenario.equations.check_start()


def _check_traffic(junctions: list[Junction]) -> None:
    if not any(each.flow for junction in junctions for each in junction.road):
        raise ScenarioError("no demand reaches a signal, so there is nothing to time the signals for")
    for junction in junctions:
        if not all(each.saturation_flow for each in junction.road):
            raise ScenarioError(f"no timing can serve the demand at {junction.name}: the road is closed to it there")


class Optimisation:
    """A search that `run` carries out. `before` and `after` are None until the given timing has been run.

    From then on `after` is the best so far, also if the search is stopped. Each has `scenario` and `delays`.
    """

    def __init__(
        self,
        scenario: Scenario,
        *,
        only: str | None = None,
        least_green: float = LEAST_GREEN,
        least_cross_green: float | None = None,
        longest_cycle: float = LONGEST_CYCLE,
        cross_saturation_flow: float | None = None,
        seed: int = 0,
    ) -> None:
        require_type("scenario", scenario, Scenario)
        if only not in (None, "offsets"):
            raise ScenarioError(f'must be "offsets" or None, not {only!r:.40}', "only")
        self.given, self.only, self.seed = scenario, only, _setting("seed", seed)
        self.least_greens: tuple[float, float] = (
            _setting("least_green", least_green),
            _setting("least_cross_green", least_green if least_cross_green is None else least_cross_green),
        )
        self.longest_cycle: float = _setting("longest_cycle", longest_cycle)
        self.cross_saturation_flow: float | None = (
            None if cross_saturation_flow is None else _setting("cross_saturation_flow", cross_saturation_flow)
        )
        _check_street(scenario)
        self.seconds, self.junctions = measured_seconds(scenario), junctions_of(scenario, self.cross_saturation_flow)
        _check_traffic(self.junctions)
        for junction in self.junctions if only else ():
            if (cycle := junction.signal.red + junction.signal.green) > scenario.run.duration:
                raise ScenarioError(f"the cycle of {junction.name}, {cycle:g} s, is longer than the run. Run longer")
        self._plans = (
            OffsetPlans(self.junctions)
            if only
            else FullPlans(self.junctions, self.least_greens, self.longest_cycle, self.seconds)
        )
        self.before: Judged | None = None
        self.after: Judged | None = None
        self.fraction, self.finished = 0.0, False

    @property
    def scenario(self) -> Scenario:
        """The scenario with the best timing so far."""
        return self.after.scenario if self.after else self.given

    @property
    def improved(self) -> bool:
        """Whether a timing with less delay than the given one has been found."""
        return self.after is not self.before

    def short_of_green(self, scenario: Scenario) -> list[Junction]:
        """The junctions at which `scenario` gives less than a least green."""
        pairs, (green, red) = zip(self.junctions, plan_of(self.junctions, scenario), strict=True), self.least_greens
        return [junction for junction, timing in pairs if timing.green < green or timing.red < red]

    def _consider(self, judged: Judged) -> None:
        if self.before is None or self.after is None:
            self.before = self.after = judged
            return
        gain = _LEAST_GAIN if self.only or not self.short_of_green(self.given) else 0.0
        if judged.delays.total < min(self.after.delays.total, (1 - gain) * self.before.delays.total):
            self.after = judged

    def run(
        self,
        *,
        engine: str = "auto",
        workers: int | None = None,
        executor: "Executor | None" = None,
        scheduler: str | None = None,
        progress: Callable[[Self], Any] | None = None,
    ) -> Self:
        """Search on `workers` cores, by default all, or through `executor`, or on the Dask cluster at `scheduler`.

        `progress` gets this object several times a second, and may raise to stop the search.
        """
        from solver.studies.evaluator import Evaluator

        def report(fraction: float) -> None:
            self.fraction = max(self.fraction, fraction)
            if progress is not None:
                progress(self)

        if progress is not None:
            require_function("progress", progress)
        self.fraction, self.finished = 0.0, False
        with Evaluator(engine, workers, executor, scheduler) as evaluator:
            Evolution(self.given, self._plans, evaluator, self._consider, report).run(self.seed)
        if not self.only and (short := self.short_of_green(self.scenario)):
            raise ScenarioError(
                f"the present timing gives less than a least green at {short[0].name}, and every timing found that "
                "keeps the least greens has more delay. Lengthen that phase in the scenario first, or shorten the "
                "least greens"
            )
        self.finished = True
        report(1.0)
        return self


def optimise(
    scenario: Scenario,
    *,
    only: str | None = None,
    least_green: float = LEAST_GREEN,
    least_cross_green: float | None = None,
    longest_cycle: float = LONGEST_CYCLE,
    cross_saturation_flow: float | None = None,
    seed: int = 0,
    engine: str = "auto",
    workers: int | None = None,
    executor: "Executor | None" = None,
    scheduler: str | None = None,
    progress: Callable[[Optimisation], Any] | None = None,
) -> Optimisation:
    """Choose cycle, splits and offsets, or with `only="offsets"` those alone, for the least total delay.

    The result's `scenario` has the new timing. `least_cross_green` is by default `least_green`, and
    `cross_saturation_flow`, in veh/s, is by default this road's at each signal.
    """
    return Optimisation(
        scenario,
        only=only,
        least_green=least_green,
        least_cross_green=least_cross_green,
        longest_cycle=longest_cycle,
        cross_saturation_flow=cross_saturation_flow,
        seed=seed,
    ).run(engine=engine, workers=workers, executor=executor, scheduler=scheduler, progress=progress)
