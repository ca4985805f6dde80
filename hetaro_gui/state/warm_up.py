"""Getting the compiled engine ready while the user looks around."""

from hetaro_gui.state.background import Background, Task
from solver.engines import cache, choice
from solver.engines.machine_code import MACHINE_CODE
from solver.programs import default_program_names, program_of
from solver.scenario import Scenario


class WarmUp:
    """The program in use comes first, then each model's default. Until then, runs use numpy."""

    def __init__(self, background: Background) -> None:
        self._background = background
        self._task: Task | None = None
        self._in_use = ""

    @property
    def compiling(self) -> bool:
        """Whether the program in use is being compiled for the first time."""
        return self._task is not None and not MACHINE_CODE.is_cached(self._in_use)

    def want(self, scenario: Scenario) -> None:
        """Get this scenario's program ready before any other."""
        self._in_use = program_of(scenario).name
        if self.compiling:
            MACHINE_CODE.start(self._in_use)  # without waiting for its turn
        self._next()

    def _next(self) -> None:
        if self._task or choice.resolve("auto") == "numpy":
            return
        for name in (self._in_use, *default_program_names()):
            if MACHINE_CODE.is_possible(name) and name not in MACHINE_CODE.loaded:
                self._start(name)
                return

    def _start(self, name: str) -> None:
        cache.folder()  # its first call imports a module, and the window would wait for a task that had begun that
        self._task = self._background.start(
            "", lambda task: MACHINE_CODE.wait_for(name, task.pause), self._finish, heavy=True
        )

    def _finish(self, task: Task) -> None:
        self._task = None
        if not task.error:
            self._next()
