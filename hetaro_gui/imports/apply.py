"""Putting what was read into the scenario, as one step to undo, and saying what that changed."""

from functools import partial

from hetaro_gui.imports.attempt import Attempt
from hetaro_gui.messages.advice import Advisor
from hetaro_gui.messages.banner import Message
from hetaro_gui.state.document import Document
from solver import ScenarioError
from solver.analysis import vehicle_sets
from solver.io.tables.questions import listed


def _told(done: Attempt, what: str, *more: str) -> Message:
    text = " ".join([f"{done.reader.table.source} is now the {what}.", *done.reader.notes, *more])
    return Message(text, "warning" if done.reader.notes else "note")


def start(document: Document, done: Attempt) -> Message:
    """Make an imported profile the start of the document. Returns what to tell the user."""
    road, remarks = done.result.road(document.committed), []
    try:
        scenario = document.committed.updated(done.result.changes | road)
    except ScenarioError as error:
        scenario = document.committed.updated(done.result.changes)
        remarks.append(f"The road is left as it was, since it cannot take the table's length and cells ({error}).")
    else:
        if road:
            remarks.append(f"The road is now {scenario.road.length:g} m long, in {scenario.run.cells:,} cells.")
    document.replace(scenario, "import the initial profile")
    try:
        scenario.equations.check_start()
    except ScenarioError as error:  # or this message would hide that one
        return _told(done, "initial state", f"It cannot run: {error.reason}.", *remarks)._replace(level="error")
    return _told(done, "initial state", *remarks)


def demand(advisor: Advisor, document: Document, done: Attempt) -> Message:
    """Make imported counts the inflow of the document. Returns what to tell the user."""
    scenario, counts, duration = document.committed, done.result, done.result.duration
    becomes_street = not scenario.equations.describes_streets
    needed = ["the shared-road model"] * becomes_street + ["open ends"] * (scenario.road.ends != "open")
    lowered: list[str] = []
    if becomes_street and vehicle_sets.set_of(scenario) == "paper":
        scenario, (_, *lowered) = vehicle_sets.with_set(scenario, "street")
        needed.append("street vehicles")
    document.replace(imported := counts.applied_to(scenario), "import the inflow")
    remarks = [counts.summary(imported), *[f"For that, the road now has {listed(needed, 'and')}."] * bool(needed)]
    remarks += lowered
    if duration <= scenario.run.duration:
        return _told(done, "inflow", *remarks)
    message = _told(done, "inflow", *remarks, f"It covers {duration:.10g} s, and the run {scenario.run.duration:g} s.")
    return _offering_longer_run(message, advisor, duration)


def _offering_longer_run(message: Message, advisor: Advisor, duration: float) -> Message:
    lengthen = partial(advisor.edit, {"run.duration": duration}, "duration")
    return message._replace(button=f"Make the run {duration:.10g} s", remedy=lengthen)


def opposite_demand(advisor: Advisor, document: Document, done: Attempt) -> Message:
    """The same for the opposite direction. The run keeps its clock and its duration."""
    scenario, counts = document.committed, done.result
    document.replace(counts.as_opposite(scenario), "import the opposite inflow")
    told = f"The sheet has {sum(counts.vehicles.values()):,.0f} vehicles in {counts.when}."
    delay = counts.delay_in(scenario)
    if delay <= 0 and (end := delay + counts.duration) >= scenario.run.duration:
        message = _told(done, "opposite inflow", told)
        return _offering_longer_run(message, advisor, end) if end > scenario.run.duration else message
    gap = "It does not cover the whole run, and nobody arrives from that side outside it."
    return _told(done, "opposite inflow", told, gap)._replace(level="warning")
