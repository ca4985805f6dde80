"""Getting the compiled engine ready while the user looks around."""

import gc

from hetaro_gui.background import Background, Task
from solver.engine import choice, compiler
from solver.scenario.schema import SCHEME_NAMES


class WarmUp:
    """The scheme in use comes first, then each model's default. Until then, runs use numpy."""

    def __init__(self, background: Background) -> None:
        self._background = background
        self._wanted = [names[0] for names in SCHEME_NAMES.values()]
        self._task: Task | None = None
        self._scheme = ""

    @property
    def compiling(self) -> bool:
        """Whether the scheme in use is being compiled for the first time."""
        return self._task is not None and not compiler.loaded(self._scheme) and not compiler.is_cached(self._scheme)

    def want(self, scheme: str) -> None:
        self._scheme = scheme
        if self.compiling:
            compiler.start(scheme)  # without waiting for its turn
        self._next()

    def _next(self) -> None:
        if self._task or choice.resolve("auto") == "numpy":
            return
        for scheme in (self._scheme, *self._wanted):
            if compiler.is_possible(scheme) and not compiler.loaded(scheme):
                self._start(scheme)
                return

    def _start(self, scheme: str) -> None:
        self._task = self._background.start("", lambda task: compiler.wait_for(scheme, task.pause), self._finish)

    def _finish(self, task: Task) -> None:
        self._task = None
        gc.freeze()  # numba's objects are here to stay, and going through them all would stall the window
        if not task.error:
            self._next()
