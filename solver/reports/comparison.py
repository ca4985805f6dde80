"""Running options, and what comes of it."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from solver import limits
from solver.errors import ScenarioError, SimulationError, WriteError, require_function, require_path, require_type
from solver.io.files import check_unprotected, write_whole
from solver.io.naming import is_built_in
from solver.reports.contents import Contents
from solver.reports.cross_streets import cross_delays
from solver.reports.options import DRAFT, Compared, directions_of, letter_of, own_title, with_kept
from solver.reports.recording import RECORDING, Record
from solver.scenario import Scenario, validation
from solver.scenario.scenario import Option
from solver.studies.evaluator import Evaluator
from solver.studies.job import Outcome, Report

KINDS = {".pdf": "PDF report", ".xlsx": "Excel workbook", ".csv": "CSV table"}
Known = dict[Scenario, Record]  # runs that need not be done again


def kind_of(path: str | Path) -> str:
    """The suffix of a file that a comparison can be saved as."""
    if (suffix := Path(path).suffix.lower()) not in KINDS:
        raise WriteError(f"cannot write {path}: the name must end in .pdf, .xlsx or .csv")
    return suffix


class Comparison(Contents):
    """The results of some options. `summaries`, `finding`, `warnings` and `save` are public."""

    @property
    def summaries(self) -> dict[str, dict[str, Any]]:
        """The summary of each option, by its name."""
        return {option.name: option.summary for option in self.options}

    def save(self, path: str | Path, progress: Callable[[float], None] = lambda _: None) -> list[str]:
        """Write a .pdf, .xlsx or .csv file, and return the warnings about that file.

        `progress` gets the fraction done. Raising from it cancels, and writes nothing.
        """
        from solver.reports import pdf, sheets

        require_path("path", path)
        require_function("progress", progress)
        make = {".pdf": pdf.report, ".xlsx": sheets.workbook, ".csv": sheets.csv_table}[kind_of(path)]
        check_unprotected(path)
        remarks: list[str] = []
        contents = make(self, progress, remarks.append)
        progress(1.0)
        with write_whole(path) as file:
            file.write(contents)
        return remarks


def _runs_of(scenario: Scenario) -> dict[str, Scenario]:
    """Each direction by itself, since a run gives no frames of its opposite one."""
    validation.check(scenario)
    scenario.equations.check_start()
    bare: dict[str, Any] = {"opposite": None, "title": "", "description": "", "view": None}
    if scenario.run.time_step == "auto":  # then recorded frames change no result, and would only cost time
        bare["run.record_every"] = scenario.run.duration
    return {side: own.updated(bare) for side, own in directions_of(scenario).items()}


def check_count(options: int) -> None:
    """Refuse a comparison of so many options, if that is none or too many."""
    if not 1 <= options <= limits.OPTIONS:
        raise ScenarioError(f"a comparison takes 1 to {limits.OPTIONS:,} options, not {options:,}")


def run_options(
    options: Sequence[Option], evaluator: Evaluator, progress: Report, known: Known | None = None
) -> list[Compared]:
    """Run the options. Runs in `known` are not done again, and each that ends is added to it."""
    check_count(len(options))
    known, runs, owners = {} if known is None else known, [], dict[Scenario, str]()
    for name, scenario in options:
        try:
            runs.append(_runs_of(scenario))
        except ScenarioError as error:
            raise ScenarioError(f'{error.reason} (in the option "{name:.60}")', error.key) from None
        owners |= {run: owners.get(run, name) for run in runs[-1].values() if run not in known}
    wanted, before = list(owners), len(known)

    def record(index: int, outcome: Outcome) -> None:
        if outcome.error:
            raise SimulationError(f'The option "{owners[wanted[index]]:.60}" could not be run. {outcome.error}')
        known[wanted[index]] = outcome.value

    def report(under_way: float) -> None:
        progress(min((len(known) - before + under_way) / len(wanted), 1.0))

    if wanted:
        longest = max(wanted, key=validation.expected_steps)
        evaluator.stream(RECORDING, [(run, {}) for run in wanted], len(wanted), longest, record, report)
    crossing = cross_delays([scenario for _, scenario in options])
    return [
        Compared(letter_of(index), name, scenario, {side: known[run] for side, run in own.items()}, crossing[index])
        for index, ((name, scenario), own) in enumerate(zip(options, runs, strict=True))
    ]


def _named(scenarios: Any) -> list[tuple[str, Scenario]]:
    scenarios = [scenarios] if isinstance(scenarios, Scenario) else scenarios
    if isinstance(scenarios, str | Path):
        require_type("scenarios", scenarios, Scenario)
    require_type("scenarios", scenarios, Mapping | Sequence, "a Scenario, a list of them, or a dict of them by name")
    for each in scenarios.values() if isinstance(scenarios, Mapping) else scenarios:
        require_type("scenarios", each, Scenario)
    if not isinstance(scenarios, Mapping):
        unnamed = [DRAFT if each.option else f"Scenario {n + 1}" for n, each in enumerate(scenarios)]
        return [
            (name if each.option else own_title(each) or name, each)
            for name, each in zip(unnamed, scenarios, strict=True)
        ]
    for name in scenarios:
        require_type("scenarios", name, str, "keyed by names")
    return list(scenarios.items())


def compare(
    scenarios: Scenario | Sequence[Scenario] | Mapping[str, Scenario],
    *,
    title: str = "",
    engine: str = "auto",
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[float], None] = lambda _: None,
) -> Comparison:
    """Run scenarios, and the options that they keep, to set them side by side. Others are measured against the first.

    A dict names them; otherwise their titles do. `progress` gets the fraction done, and may raise to cancel.
    A lone scenario gives the report its title and description.
    """
    require_type("title", title, str, "text")
    require_function("progress", progress)
    named = _named(scenarios)
    with Evaluator(engine, workers, executor) as evaluator:
        options = run_options(with_kept(named), evaluator, progress)
    heading, description = front_of(named[0][1]) if len(named) == 1 else ("", "")
    return Comparison(options, title or heading, description)


def front_of(scenario: Scenario) -> tuple[str, str]:
    """The title and description that a scenario gives its report. A preset's description is not meant for a client."""
    return own_title(scenario), "" if is_built_in(scenario.description) else scenario.description
