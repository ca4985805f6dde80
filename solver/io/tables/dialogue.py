"""What passes between a reading and its user. What is open becomes a question; what is skipped or assumed, a note."""

from collections.abc import Sequence
from typing import Any, NoReturn

import numpy as np

from solver.errors import ScenarioError
from solver.io.tables.classes import spoken
from solver.io.tables.questions import Choices, Question, Unsettled, as_flag, flag_of, listed
from solver.io.tables.table import Table


class Dialogue:
    def __init__(self, table: Table, choices: Choices) -> None:
        self.table, self.choices = table, choices
        self.questions: dict[str, Question] = {}  # all that came up, answered or not
        self.answers: dict[str, str] = {}  # given or assumed
        self.assumed: dict[str, str] = {}
        self.notes: list[str] = []  # what the user should check
        self._hints: dict[str, str] = {}  # by note, the flag that changes it
        self.details: list[str] = []  # how it was read, where there is no doubt about that
        self._open: dict[str, Question] = {}
        self.skipped: dict[int, str] = {}  # why, by line

    def remarks(self) -> list[str]:
        """The notes and the assumptions, for someone who has no preview."""
        assumed = [
            f"{self.questions[option].text}, so {answer} is assumed ({as_flag(option, answer)})."
            for option, answer in self.assumed.items()
        ]
        notes = [f"{text} {self._hints[text]}" if text in self._hints else text for text in self.notes]
        return [f"{self.table.source}: {text}" for text in (*notes, *assumed)]

    def note(self, text: str, purpose: str, option: str, answer: str) -> None:
        """A note, which for someone who has no preview also names a flag."""
        self.notes.append(text)
        self._hints[text] = f"To {purpose}, give {as_flag(option, answer)}."

    def ask(self, option: str, text: str, answers: Sequence[str], assume: str = "") -> str:
        """The user's answer, or else `assume`, with a note. Or else any answer for now, and `settle` will raise."""
        question = self.questions.setdefault(option, Question(option, text, answers))
        if option in self.choices:
            given = str(self.choices[option])
            for same in (str, str.casefold):
                if matches := [answer for answer in answers if same(answer) == same(given.strip())]:
                    return self.answers.setdefault(option, matches[0])
            raise ScenarioError(f"{self.table.source}: {flag_of(option)} takes {listed(answers)}, not {given!r:.40}")
        if assume and option not in self._open:
            self.answers[option] = self.assumed[option] = assume
        else:
            self._open[option] = self.questions[option] = question
            self.answers.pop(option, None)
            self.assumed.pop(option, None)
        return assume or answers[0]

    def offer(self, option: str, text: str, answers: Sequence[str], usual: str) -> str:
        """A choice that the user may make, but need not hear about."""
        answer = self.ask(option, text, answers, usual)
        self.assumed.pop(option, None)
        return answer

    def ask_column(self, role: str, text: str, indices: list[int]) -> None:
        names = self.table.names
        answers = [
            f"{role}={names[i] if 0 < len(names[i]) < 40 and names.count(names[i]) == 1 else i + 1}" for i in indices
        ]
        self._open[role] = Question("columns", text, answers)

    def one_of(self, role: str, indices: list[int]) -> int:
        if len(indices) > 1:
            titles = listed([self.table.title(index) for index in indices])
            self.ask_column(role, f"The {spoken(role)} could be {titles}", indices)
            self.settle()
        return indices[0]

    def settle(self) -> None:
        if self._open and len(self.table.left_out) > 2 * len(self.table.rows):  # the likelier cause of the question
            raise ScenarioError(f"{self.table.source}: too few rows can be used: {self._reasons()}")
        if self._open:
            raise Unsettled(self.table.source, list(self._open.values()))

    def refuse(self, reason: str, row: int | None = None) -> NoReturn:
        self.settle()  # an open question is the likelier cause
        place = "" if row is None else f", {self.table.place(self.table.rows[row].line)}"
        raise ScenarioError(f"{self.table.source}{place}: {reason}")

    def skip(self, rows: Any, index: int, why: str = "") -> None:
        """Report a column's cells in the rows that this mask picks."""
        title = self.table.title(index)
        for line, cells in (self.table.rows[row] for row in np.flatnonzero(rows)):
            what = f"“{cells[index]!s:.20}”" if index < len(cells) and cells[index] != "" else "nothing"
            self.skipped.setdefault(line, f"{what} under {title}{why}")

    def require(self, usable: Any) -> None:
        if not np.any(usable):
            self.refuse(f"no row can be used: {self._reasons()}" if self.skipped else "no row can be used")

    def _reasons(self) -> str:
        lines = sorted(self.skipped)
        return listed([f"{self.table.place(line)} ({self.skipped[line]})" for line in lines], "and", 4)
