"""Putting what was read into the scenario, as one step to undo, and saying what that changed."""

from functools import partial
from typing import Any

from hetaro_gui.advice import Advisor
from hetaro_gui.banner import Message
from hetaro_gui.document import Document
from hetaro_gui.imports.attempt import Attempt
from solver import ScenarioError
from solver.io.tables.questions import listed
from solver.scenario.validation import check_start


def _told(done: Attempt, what: str, *more: str) -> Message:
    text = " ".join([f"{done.reader.table.source} is now the {what}.", *done.reader.notes, *more])
    return Message(text, "warning" if done.reader.notes else "note")


def start(document: Document, done: Attempt) -> Message:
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
        check_start(scenario)
    except ScenarioError as error:  # or this message would hide that one
        return _told(done, "initial state", f"It cannot run: {error.reason}.", *remarks)._replace(level="error")
    return _told(done, "initial state", *remarks)


def demand(advisor: Advisor, document: Document, done: Attempt) -> Message:
    scenario, duration = document.committed, done.result.duration
    changes: dict[str, Any] = {}
    needed = []
    if scenario.model != "coupled":
        changes |= {"model": "coupled", "run.scheme": None}
        needed.append("the coupled model")
    if scenario.road.ends != "open":
        changes["road.ends"] = "open"
        needed.append("open ends")
    document.edit(changes | done.result.changes, "import the inflow")
    remarks = [f"For that, the road now has {listed(needed, 'and')}."] if needed else []
    if duration <= scenario.run.duration:
        return _told(done, "inflow", *remarks)
    message = _told(done, "inflow", *remarks, f"It covers {duration:g} s, and the run {scenario.run.duration:g} s.")
    lengthen = partial(advisor.edit, {"run.duration": duration}, "duration")
    return message._replace(button=f"Make the run {duration:g} s", remedy=lengthen)
