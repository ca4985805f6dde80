"""Eclipse SUMO's floating car data (--fcd-output) as XML."""

import re
from collections.abc import Iterable
from typing import NoReturn
from xml.parsers import expat

from solver.errors import ScenarioError
from solver.io.tables.questions import Choices
from solver.io.trajectories.collector import Collector
from solver.io.trajectories.layout import Layout

_ROLES = ("time", "vehicle", "x", "y", "type")
_DEEPEST = 20
_LONGEST_TAG = 4_000_000  # characters


def is_xml(head: str) -> bool:
    """Whether a file that begins like this is XML."""
    return bool(re.match(r"\s*<[?!a-zA-Z]", head))


def _refuse_doctype(*_: object) -> NoReturn:
    # Entities can only be declared there, so none can be expanded or fetched.
    raise ScenarioError("it has a DOCTYPE, which SUMO never writes and Hetaro does not read")


class _Elements:
    def __init__(self) -> None:
        self.parser = expat.ParserCreate()
        self.parser.StartDoctypeDeclHandler = _refuse_doctype
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.rows: list[tuple[str, ...]] = []
        self.lines: list[int] = []
        self._time, self._depth = "", 0

    def _start(self, tag: str, values: dict[str, str]) -> None:
        self._depth += 1
        if self._depth == 1 and tag != "fcd-export":
            raise ScenarioError(f"it holds <{tag:.40}>, and not the <fcd-export> that SUMO's --fcd-output writes")
        if self._depth > _DEEPEST:
            raise ScenarioError("its elements are nested too deeply")
        if tag == "timestep":
            self._time = values.get("time", "")
            self.rows.append((self._time, "", "", "", ""))
        elif tag in ("vehicle", "person") and self._depth == 3:
            name, kind = values.get("id", ""), values.get("type", "")
            if tag == "person":
                name, kind = f"person {name}", "pedestrian"
            self.rows.append((self._time, name, values.get("x", ""), values.get("y", ""), kind))
        else:
            return
        self.lines.append(self.parser.CurrentLineNumber)

    def _end(self, tag: str) -> None:
        self._depth -= 1


def read_xml(source: str, blocks: Iterable[str], choices: Choices) -> Collector:
    """A collector that has been given every vehicle in the file."""
    elements, collector, waiting = _Elements(), None, 0

    def hand_over() -> Collector:
        layout = Layout(list(_ROLES), name="SUMO", columns={role: at for at, role in enumerate(_ROLES)})
        layout.rows = [] if collector else [list(row) for row in elements.rows]
        taker = collector or Collector(source, layout, choices)
        taker.add({role: [row[at] for row in elements.rows] for at, role in enumerate(_ROLES)}, elements.lines)
        elements.rows, elements.lines = [], []
        return taker

    try:
        for number, block in enumerate(blocks):
            elements.parser.Parse(block if number else block.lstrip(), False)
            waiting = 0 if ">" in block and elements.rows else waiting + len(block)
            if waiting > _LONGEST_TAG:
                raise ScenarioError(f"it holds no vehicle and no time step in {_LONGEST_TAG:,} characters")
            if elements.rows:
                collector = hand_over()
    except expat.ExpatError as error:
        raise ScenarioError(f"its XML is broken in line {error.lineno}: {expat.ErrorString(error.code)}") from None
    try:
        elements.parser.Parse("", True)
    except expat.ExpatError as error:
        collector = hand_over()
        collector.notes.append(f"The file is cut short in line {error.lineno}, and is read up to there.")
    return hand_over()
