"""Which engine runs a scenario."""

from typing import Any

from solver.engine.march import march
from solver.engine.state import Film, Plan, Road
from solver.errors import ScenarioError
from solver.scenario import Scenario

ENGINES = ("auto", "numpy", "compiled")


class Engine:
    def __init__(self, name: str, scenario: Scenario, scheme: Any) -> None:
        if name not in ENGINES:
            raise ScenarioError(f"must be one of {', '.join(ENGINES)}, not {name!r}", "engine")
        self._scheme = scheme
        self.observe = scheme.observe

    def steps_within(self, seconds: float) -> int:
        return 1

    def march(self, road: Road, work: Any, plan: Plan, stop: int, film: Film, steps: int) -> tuple[int, int]:
        return march(self._scheme.step, self._scheme.observe, self._scheme.method, road, work, plan, stop, film, steps)
