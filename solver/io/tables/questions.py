"""What a table leaves open, and how the user settles it."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

from solver.errors import ScenarioError, nearest, require_path, require_type

# Answers by option, such as {"speed_unit": "km/h"}. Those in TABLES are tables themselves.
Choices: TypeAlias = Mapping[str, Any]

OPTIONS = {
    "density_unit": "veh/km, veh/m or veh/mi",
    "speed_unit": "km/h, m/s, mph or ft/s",
    "occupancy_unit": "% or fraction",
    "position_unit": "m, km, mi or ft",
    "time_unit": "s, min, h or day; for 08:15, h:min or min:s; for 8.15, h.min; for 0815, hhmm",
    "flow_unit": "veh/h, veh/min, veh/s, count or cumulative",
    "decimal": "point or comma, where 1,234 or 1.234 could be either",
    "sheet": "the name of a workbook's sheet",
    "vehicle": "whose speeds an unnamed column holds: car, motorcycle or both",
    "frame": "the time of the frame to start from, or first or last",
    "detector": "the detector whose counts to take",
    "stamp": "start or end: the side of its interval that a count's time marks",
    "interval": "how long each count lasts, such as 15min; for single vehicles, the interval to count into",
    "date_order": "day-first or month-first, where 01/03/2024 could be either",
    "group": 'the direction, lane or site to take, such as North or "North / Lane 1"; all adds them up',
    "day": "the date to take from a long record, such as 2024-03-04, or busiest",
    "period": "the hours to take: peak, morning-peak, evening-peak, or such as 07:00-09:00",
    "rows": "intervals or vehicles: what each row stands for",
    "codes": "how the classes are numbered, such as fhwa",
    "positions": "where the detectors stand, in metres: 0,350,900 in the table's order, or A=0,B=350",
    "travel": "rising or falling: the way that traffic moves along the detectors' positions",
    "line": 'for trajectories, the road\'s ends in the direction of travel: "X,Y X,Y" in m, "LAT,LON LAT,LON", or '
    '"FROM TO" in m along the road; more points follow a bend',
    "line_width": "the width of the strip around that line whose traffic counts (default: 20 m)",
    "cell_length": "the length of the cells that trajectories are averaged over (default: about 20 m)",
    "mapping": "a file of these answers, saved from an earlier sheet",
}
# The options that hold an answer for each of several names: the flag, and an example.
TABLES = {"columns": ("--column", "car_speed", "V2"), "classes": ("--class", "Bike", "bicycle")}


def checked_choices(choices: Choices) -> Choices:
    """The answers that a program gives, without those that are None."""
    require_type("choices", choices, Mapping, 'a dict, such as {"speed_unit": "km/h"}')
    known, given = [*OPTIONS, *TABLES], {option: answer for option, answer in choices.items() if answer is not None}
    for option, answer in given.items():
        answer = given[option] = str(answer) if isinstance(answer, date) else answer
        if option not in known:
            raise ScenarioError(f"unknown option; the nearest known one is {nearest(str(option), known)}", str(option))
        if option in TABLES:
            require_type(option, answer, Mapping, 'a dict, such as {{"{1}": "{2}"}}'.format(*TABLES[option]))
            for role in answer:
                require_type(option, role, str, "keyed by names")
        elif option == "mapping":
            require_path(option, answer)
        else:
            require_type(option, answer, str | Real, "text or a number")
    return given


class Question(NamedTuple):
    option: str  # one of OPTIONS, or "columns"
    text: str
    answers: Sequence[str]  # for "columns", ROLE=NAME


def flag_of(option: str) -> str:
    """The command line's flag for a choice."""
    return TABLES[option][0] if option in TABLES else f"--{option.replace('_', '-')}"


def as_flag(option: str, answer: str) -> str:
    """An answer as it is typed on the command line."""
    return f'{flag_of(option)} "{answer}"' if set(answer) & set(" ()[]&;|<>'#*") else f"{flag_of(option)} {answer}"


def as_key(option: str, answer: str) -> str:
    """An answer as it is written in a scenario file."""
    role, _, name = answer.partition("=")
    return f'columns = {{ {role} = "{name}" }}' if option == "columns" else f'{option} = "{answer}"'


def listed(items: Sequence[str], last: str = "or", most: int = 6) -> str:
    """The items as a phrase, such as "a, b or c". Past `most`, the rest are counted."""
    items = items if len(items) <= most else [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def advice(question: Question, spell: Callable[[str, str], str] = as_flag) -> str:
    """How to answer a question: the likeliest answer in full, and then the others."""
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
