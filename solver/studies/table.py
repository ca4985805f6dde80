"""Sweeps: one run for each combination of the values of some keys."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from numbers import Integral
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from solver.errors import ScenarioError, nearest, require_function, require_type
from solver.inputs.profiles import Array
from solver.inputs.vehicles import BASE_CLASSES
from solver.scenario import Scenario, keys
from solver.studies import varied
from solver.studies.job import Outcome
from solver.studies.row import ALL, figures_of, row_of

if TYPE_CHECKING:
    from concurrent.futures import Executor

_MOST_TRIED = 1000  # rows, in search of one that can start


class Sweep:
    """A table of runs that `run` fills in. Rows are in a fixed order, with the last key changing fastest.

    `sweep["car_mean_delay_s"]` is an array with one axis per key. It is NaN where a run failed or is still to come,
    and where the figure is undefined, as the delay of an absent class is.
    """

    def __init__(self, scenario: Scenario, vary: Mapping[str, Iterable[float]]) -> None:
        require_type("scenario", scenario, Scenario)
        require_type("vary", vary, Mapping, 'a dict, such as {"road.width": [5, 7]}')
        self.scenario, self.vary = scenario, varied.checked(vary)
        self.shape = tuple(map(len, self.vary.values()))
        tables = keys.apply_changes(scenario.to_dict(), {key: max(values) for key, values in self.vary.items()})
        self.share_of = varied.share_of(tables) if varied.SHARE in self.vary else ""
        self.notes = [text for key in self.vary for text in varied.remarks(scenario, tables, key)]
        self.notes += ["The figures are of the forward direction only."] * (scenario.opposite is not None)
        self.figures = figures_of(len(tables.get("signal", ())))
        self.groups = (*BASE_CLASSES, *tables.get("vehicle", ()), ALL)  # a varied key may add a class
        self.finished = np.zeros(len(self), dtype=bool)  # by row; a failed run is finished too
        self.errors: dict[int, str] = {}  # by row
        self.warnings: dict[int, str] = {}
        self.fraction = 0.0  # of the whole sweep, with the runs under way
        self._columns = {
            f"{group}_{key}": np.full(len(self), np.nan)
            for group in self.groups
            for key, figure in self.figures.items()
            if figure.adds_up or group != ALL
        }

    def __len__(self) -> int:
        return math.prod(self.shape)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {', '.join(self.vary)}: {self.status}>"

    def __getitem__(self, column: str) -> Array:
        require_type("column", column, str, "a column's name")
        if column in self.vary:
            grids = np.meshgrid(*self.vary.values(), indexing="ij", copy=False)
            return grids[list(self.vary).index(column)].astype(float)
        if column not in self._columns:
            known = [*self.vary, *self._columns]
            raise KeyError(f"no numeric column is named {column!r}; the nearest is {nearest(str(column), known)}")
        return self._columns[column].reshape(self.shape).copy()

    @property
    def status(self) -> str:
        """How many runs have finished, failed or warned, in words."""
        counts = {"failed": len(self.errors), "with warnings": len(self.warnings)}
        done = f"{self.finished.sum():,} of {len(self):,} runs finished"
        return ", ".join([done, *(f"{count:,} {what}" for what, count in counts.items() if count)])

    @property
    def columns(self) -> list[str]:
        """The names of the table's columns, in order."""
        return [*self.vary, *self._columns, *(["share_of"] if self.share_of else []), "warnings", "error"]

    def rows(self) -> Iterator[dict[str, Any]]:
        """The finished rows, in order, by column. A figure that is missing is None."""
        for index in np.flatnonzero(self.finished).tolist():
            figures = {name: column.item(index) for name, column in self._columns.items()}
            yield {
                **self.changes_at(index),
                **{name: None if math.isnan(value) else value for name, value in figures.items()},
                **({"share_of": self.share_of} if self.share_of else {}),
                "warnings": self.warnings.get(index, ""),
                "error": self.errors.get(index, ""),
            }

    def changes_at(self, index: int) -> dict[str, float]:
        """The values of the varied keys in one row."""
        require_type("index", index, Integral, "a row's number")
        places = np.unravel_index(index, self.shape)
        return {key: values[place] for (key, values), place in zip(self.vary.items(), places, strict=True)}

    def scenario_at(self, index: int) -> Scenario:
        """The scenario of one row, to look at in full."""
        return self.scenario.updated(self.changes_at(index))

    def remark_at(self, index: int) -> str:
        """Why a row has no figures, or what its run warned of."""
        return self.errors.get(index) or self.warnings.get(index, "")

    def record(self, index: int, outcome: Outcome) -> None:
        """Fill in one row."""
        for name in self._columns.keys() & (outcome.value or ()):
            self._columns[name][index] = outcome.value[name]  # None becomes NaN
        for texts, text in ((self.errors, outcome.error), (self.warnings, outcome.warnings)):
            if text:
                texts[index] = text
        self.finished[index] = True  # last, since the window reads from another thread

    def _typical(self) -> Scenario:
        """A run that can start, from near the middle. If none can, the sweep as a whole is bad input."""
        refusal, tried = None, np.linspace(0, len(self) - 1, min(len(self), _MOST_TRIED)).round().astype(int)
        for index in np.roll(tried, -(len(tried) // 2)).tolist():
            try:
                (scenario := self.scenario_at(index)).equations.check_start()
                return scenario
            except ScenarioError as error:
                refusal = refusal or error
        if len(tried) < len(self):  # one of the others may yet start
            return self.scenario
        raise ScenarioError(f"no run of the sweep can start: {refusal}")

    def run(
        self,
        *,
        engine: str = "auto",
        workers: int | None = None,
        executor: "Executor | None" = None,
        scheduler: str | None = None,
        progress: Callable[[Self], Any] | None = None,
    ) -> Self:
        """Do the runs that are not finished: on `workers` cores, by default all, or else through `executor`.

        `progress` gets this sweep as runs finish, and several times a second. If it raises, or on Ctrl-C, the
        finished rows stay, and another call goes on from there. The executor is left open. `scheduler` is the
        address of a Dask cluster, to use in its place.
        """
        from solver.studies.evaluator import Evaluator

        def report(under_way: float = 0.0) -> None:
            self.fraction = min((int(self.finished.sum()) + under_way) / len(self), 1.0)
            if progress is not None:
                progress(self)

        if progress is not None:
            require_function("progress", progress)
        with Evaluator(engine, workers, executor, scheduler) as evaluator:
            if left := np.flatnonzero(~self.finished).tolist():
                jobs = ((self.scenario, self.changes_at(index)) for index in left)
                evaluator.stream(
                    row_of, jobs, len(left), self._typical(), lambda job, row: self.record(left[job], row), report
                )
        return self


def sweep(
    scenario: Scenario,
    vary: Mapping[str, Iterable[float]],
    *,
    engine: str = "auto",
    workers: int | None = None,
    executor: "Executor | None" = None,
    scheduler: str | None = None,
    progress: Callable[[Sweep], Any] | None = None,
) -> Sweep:
    """Run `scenario` for every combination of the values in `vary`, such as {"road.width": [5, 7, 9]}."""
    return Sweep(scenario, vary).run(
        engine=engine, workers=workers, executor=executor, scheduler=scheduler, progress=progress
    )
