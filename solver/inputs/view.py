"""The table [view]: how the window opens on a scenario. No result depends on it."""

from typing import Literal

from pydantic import StrictBool

from solver.inputs.fields import Section

Tab = Literal[
    "road", "results", "queues", "travel time", "opposite", "detectors", "diagram", "shocks", "stability", "checks"
]


class View(Section):
    """What it leaves out is left as the user has it."""

    forecast: StrictBool | None = None
    shocks: StrictBool | None = None
    exact: StrictBool | None = None
    tab: Tab | None = None
    lines: Literal["none", "paths", "characteristics"] | None = None
