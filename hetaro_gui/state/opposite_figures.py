"""The figures of the opposite direction, computed on a thread of their own so that the run need not wait for them."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, Self

from solver import Scenario, Simulation
from solver.engines import choice
from solver.simulation import about_opposite, opposite_for_figures
from solver.stepping.state import Notice

_WAIT_SECONDS = 0.02


def is_computed_apart(scenario: Scenario) -> bool:
    """On numpy two threads would only take turns, so there one simulation does both directions."""
    return scenario.opposite is not None and choice.ready_engine(scenario) == "compiled"


def forward_only(scenario: Scenario) -> Scenario:
    """Without the opposite direction."""
    return scenario.model_copy(update={"opposite": None}) if scenario.opposite else scenario


class OppositeFigures:
    """Starts at once, unless `earlier` has the same figures already. Its thread ends with its `with` block."""

    def __init__(self, scenario: Scenario, slice_seconds: float, earlier: "OppositeFigures | None" = None) -> None:
        self._scenario = other = opposite_for_figures(scenario)
        self._stopped = threading.Event()
        self._found: tuple[dict[str, Any], list[Notice]] | None = None
        if earlier and earlier._scenario == other:
            self._found = earlier._found
        self._thread = ThreadPoolExecutor(1)
        self._work = self._thread.submit(self._compute, slice_seconds)

    def _compute(self, slice_seconds: float) -> None:
        if self._found:
            return
        for _ in (simulation := Simulation(self._scenario, slice_seconds=slice_seconds)):
            if self._stopped.is_set():
                return
        self._found = simulation.measures(), about_opposite(simulation.notices)

    def result(self, pause: Callable[[], None]) -> tuple[dict[str, Any], list[Notice]]:
        """The measures and the notices of the whole run. `pause` is called while waiting, and may raise."""
        while not wait([self._work], _WAIT_SECONDS).done:
            pause()
        self._work.result()
        assert self._found
        return self._found

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stopped.set()
        self._thread.shutdown()
