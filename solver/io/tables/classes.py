"""Which class of vehicle a heading or a label stands for, given its neighbours and what the user says."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from solver.errors import ScenarioError
from solver.inputs.vehicles import BASE_CLASSES, READY_CLASSES
from solver.io.tables.headers import Meaning, meaning_of, parts_of
from solver.io.tables.questions import listed
from solver.io.tables.vocabulary import Phrases, listing, phrases, plain

NOT_SIMULATED = ("pedestrian", "other")
READY = (*BASE_CLASSES, *READY_CLASSES)


def spoken(role: str) -> str:
    """A role's name as a message writes it."""
    return role.replace("_", " ")


def code_of(label: str, bare: bool = False) -> str:
    """The number in "Class 5a". With `bare`, a number alone is one too."""
    text = plain(label.removesuffix(".0"))
    found = re.fullmatch(r"(?:(.*?) )?0?(\d\d?(?: [abc])?)(?: count| veh| volume)?", text)
    named = found and (phrases("headings.code").found(found[1]) if found[1] else bare)
    return found[2].replace(" ", "") if found and named else ""


@cache
def schemes() -> dict[str, dict[str, str]]:
    """For each way of numbering the classes, the class of each number."""
    return {
        scheme: {code.strip(): name for name, codes in entry.items() if name != "words" for code in codes.split(",")}
        for scheme, entry in listing("vehicles")["codes"].items()
    }


def scheme_named(text: str) -> str:
    """The scheme of class codes that the text names, or "" if it names none."""
    words = Phrases({scheme: entry["words"] for scheme, entry in listing("vehicles")["codes"].items()})
    return next(iter(words.meanings(plain(text))), "")


def _among_neighbours(meaning: str, beside: set[str]) -> tuple[str, str]:
    """The class for an entry of the vocabulary, and why, where that is worth telling."""
    if not meaning.isdigit():
        return meaning, ""
    entry = listing("vehicles")["ambiguous"][int(meaning)]
    rule = next((rule for rule in entry["rules"] if rule["beside"] in beside), None)
    vehicle = rule["means"] if rule else entry.get("usual", entry.get("otherwise"))
    if vehicle == entry.get("usual"):
        return vehicle, ""
    return vehicle, f"beside “{spoken(rule['beside'])}”" if rule else "which has two meanings"


class Classes:
    """`given` maps names to classes. `own` are the scenario's classes, which a table may call by their names."""

    def __init__(self, given: Mapping[str, Any], own: Sequence[str] = ()) -> None:
        self.names = tuple(dict.fromkeys([*READY, *own]))
        self._given = {plain(name): name for name in own if name not in READY}
        self.unmatched = {plain(str(name)): str(name) for name in given}
        self.doubts: dict[str, str] = {}  # what to tell about a label, if it is used
        for name, wanted in given.items():
            if (vehicle := "_".join(plain(str(wanted)).split())) not in (known := [*self.names, "total", "none"]):
                raise ScenarioError(f"the class of “{name!s:.40}” must be {listed(known, most=12)}, not {wanted!r:.40}")
            self._given[plain(str(name))] = "other" if vehicle == "none" else vehicle

    def stated(self, label: str, *aliases: str) -> tuple[str, str]:
        """The user's name for all of a label or for a part of it, and the class that it stands for."""
        whole = [key for key in (*aliases, plain(label), plain(code_of(label, True))) if key and key in self._given]
        within = [
            key
            for key in sorted(self._given, key=len, reverse=True)
            if key[:1].isalpha() and re.search(rf"(?<!\S){re.escape(key)}(e?s)?(?!\S)", plain(label))
        ]
        for key in (*whole, *within):
            self.unmatched.pop(key, None)
            return key, self._given[key]
        return "", ""

    def meanings(self, labels: Sequence[str], quantity: str = "") -> list[Meaning]:
        """Each label's meaning, with its class settled. The user may also name one by its place, as "column 3"."""
        found = [meaning_of(label, quantity) for label in labels]
        beside = {word for each in found for name in each.names for word in name}
        beside |= {word for label in labels for word in plain(label).split()}
        for at, (label, meaning) in enumerate(zip(labels, found, strict=True)):
            key, vehicle = self.stated(label, f"column {at + 1}")
            if vehicle:
                # What the user names is understood. A direction or a lane beside it is still one.
                whole = key == plain(label) or key == f"column {at + 1}"
                named = parts_of(meaning)[1].split() * (not meaning.names) if whole else key.split()
                rest = tuple(word for word in meaning.rest if not {word, word[:-1], word[:-2]} & set(named))
                found[at] = meaning._replace(vehicle=vehicle, rest=rest, names=((key, vehicle),))
            elif meaning.names and meaning.vehicle not in ("total", "other"):
                found[at] = self._settled(label, meaning, beside)
        return found

    def _settled(self, label: str, meaning: Meaning, beside: set[str]) -> Meaning:
        sure = list(dict.fromkeys(each for _, each in meaning.names if not each.isdigit()))
        vehicle, why = (sure[0], "") if sure else _among_neighbours(meaning.names[0][1], beside)
        if len(sure) > 1:
            why = "which names several classes"
        if why and vehicle not in NOT_SIMULATED:
            self.doubts[label] = f"“{label[:60]}”, {why}, is read as {spoken(vehicle)}."
        return meaning._replace(vehicle=vehicle)
