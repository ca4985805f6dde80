"""What the window and every kind of file show of a comparison."""

from functools import cached_property

from solver.analysis.street_tables import Table
from solver.reports import results, wording
from solver.reports.inputs import Row, difference_table, input_rows
from solver.reports.options import Compared


class Contents:
    def __init__(self, options: list[Compared], title: str = "", description: str = "") -> None:
        self.options, self.description = options, description
        self.title = title.strip() or ("Comparison of options" if len(options) > 1 else options[0].name)

    @cached_property
    def finding(self) -> str:
        """A few sentences on which option has the least delay."""
        return wording.finding(self.options)

    @cached_property
    def warnings(self) -> list[str]:
        """What makes the options unlike, and the warnings of their runs."""
        return wording.cautions(self.options)

    @cached_property
    def inputs(self) -> list[Row]:
        return input_rows(self.options)

    @cached_property
    def summary(self) -> Table:
        return results.summary_table(self.options)

    @cached_property
    def differences(self) -> Table:
        return difference_table(self.options, self.inputs)

    @cached_property
    def places(self) -> list[Table]:
        """Signals, incidents and side roads, with the options' rows for each together."""
        kinds = (results.signals, results.incidents_on_clock, results.side_roads)
        return [results.by_place(results.stacked(self.options, kind)) for kind in kinds]
