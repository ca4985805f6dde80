"""The figures of the opposite direction, computed on a thread of their own so that the run need not wait for them."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from solver import Scenario, Simulation
from solver.simulation import about_opposite, opposite_for_figures
from solver.stepping.state import Notice

_WAIT_SECONDS = 0.02


class OppositeFigures:
    """Starts at once, unless `earlier` has the same figures already. Whoever makes one must `stop` it."""

    def __init__(self, scenario: Scenario, earlier: "OppositeFigures | None") -> None:
        self._scenario = other = opposite_for_figures(scenario)
        self._stopped = threading.Event()
        self._found: tuple[dict[str, Any], list[Notice]] | None = None
        if earlier and earlier._scenario == other:
            self._found = earlier._found
        self._thread = ThreadPoolExecutor(1)
        self._work = self._thread.submit(self._compute)

    def _compute(self) -> None:
        if self._found:
            return
        for _ in (simulation := Simulation(self._scenario)):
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

    def stop(self) -> None:
        """Return once its thread has ended."""
        self._stopped.set()
        self._thread.shutdown()
