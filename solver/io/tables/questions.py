"""What a table leaves open, and how the user settles it."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from solver.errors import ScenarioError

# Answers by option, such as {"speed_unit": "km/h"}. The option "columns" maps roles to names or numbers.
Choices: TypeAlias = Mapping[str, Any]

OPTIONS = {
    "density_unit": "veh/km, veh/m or veh/mi",
    "speed_unit": "km/h, m/s, mph or ft/s",
    "occupancy_unit": "% or fraction",
    "position_unit": "m, km, mi or ft",
    "time_unit": "s, min, h or day; for times such as 08:15, h:min or min:s",
    "flow_unit": "veh/h, veh/min, veh/s, count or cumulative",
    "decimal": "point or comma, where 1,234 or 1.234 could be either",
    "sheet": "the name of a workbook's sheet",
    "vehicle": "whose speeds an unnamed column holds: car, motorcycle or both",
    "frame": "the time of the frame to start from, or first or last",
    "detector": "the detector whose counts to take",
    "stamp": "start or end: the side of its interval that a count's time marks",
}


class Question(NamedTuple):
    option: str  # one of OPTIONS, or "columns"
    text: str
    answers: Sequence[str]  # for "columns", ROLE=NAME


def flag_of(option: str) -> str:
    return "--column" if option == "columns" else f"--{option.replace('_', '-')}"


def as_flag(option: str, answer: str) -> str:
    return f'{flag_of(option)} "{answer}"' if set(answer) & set(" ()[]&;|<>") else f"{flag_of(option)} {answer}"


def as_key(option: str, answer: str) -> str:
    role, _, name = answer.partition("=")
    return f'columns = {{ {role} = "{name}" }}' if option == "columns" else f'{option} = "{answer}"'


def listed(items: Sequence[str], last: str = "or", most: int = 6) -> str:
    items = items if len(items) <= most else [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def advice(question: Question, spell: Callable[[str, str], str] = as_flag) -> str:
    first, *others = question.answers
    return spell(question.option, first) + (f" (or {listed(others, most=4)})" if others else "")


class Unsettled(ScenarioError):
    """A table that can be read in more than one way. `key` is the scenario key that named the file, if one did."""

    def __init__(self, source: str, questions: Sequence[Question], key: str = "") -> None:
        reason = f"{source}: " + ". ".join(f"{each.text}: add {advice(each)}" for each in questions)
        if key:
            keys = listed([as_key(each.option, each.answers[0]) for each in questions], "and")
            reason += f". In the scenario file, that is {keys} under [{key.split('.')[0]}]"
        super().__init__(reason, key)
        self.source, self.questions = source, questions
