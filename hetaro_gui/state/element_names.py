"""What the window calls the elements on the road, and their faults."""

import re

from solver import Scenario, ScenarioError
from solver.elements import ELEMENTS
from solver.elements.element import Element, WidthChange


def in_words(kind: str) -> str:
    """The name of an element's table, as a sentence has it."""
    return kind.replace("_", " ")


def kind_of(scenario: Scenario, kind: str, element: Element) -> str:
    """Such as "Side road". A change of width is named after what it does."""
    if isinstance(element, WidthChange) and not 0 < element.width <= scenario.road.width:
        return "Widening" if element.width else "Closure"
    return in_words(kind).capitalize()


def place_of(element: Element) -> str:
    """Such as "at 300 m" or "40 to 90 m"."""
    return "at " * (len(element.places) == 1) + " to ".join(f"{x:g}" for x in element.positions) + " m"


def title_of(scenario: Scenario, kind: str, element: Element) -> str:
    """Its own name or else its kind, and its place."""
    name = " ".join(element.name.split())[:60] or kind_of(scenario, kind, element)
    return f"{name} {place_of(element)}" + ", opposite" * (not element.applies_to("forward"))


def in_road_order(scenario: Scenario) -> list[tuple[str, int, Element]]:
    """Those of both directions that have a handle, each after the name of its table and its number there."""
    return sorted((each for each in scenario.numbered(Element) if each[2].icon), key=lambda each: each[2].positions)


def fault_text(error: ScenarioError, scenario: Scenario, own_key: str = "") -> str:
    """The error with an element's name and labels in place of keys. Under the field `own_key`, the reason is enough."""
    found = re.fullmatch(r"(\w+)\.(\d+)\.(\w+).*", error.key)
    if not (found and found[1] in ELEMENTS and ELEMENTS[found[1]].icon):
        return error.reason if error.key == own_key else str(error)
    kind, number, key = found[1], int(found[2]), found[3]
    labels = {name: each.label for name, each in ELEMENTS[kind].numbers().items()}
    reason = re.sub(r"\w+_\w+", lambda word: f"“{labels.get(word[0], word[0])}”", error.reason.partition(' (at "')[0])
    if error.key == own_key:
        return reason
    elements = getattr(scenario, kind)
    title = title_of(scenario, kind, elements[number]) if number < len(elements) else f"The new {in_words(kind)}"
    return f"{title}: {labels.get(key, in_words(key)).lower()} {reason}"
