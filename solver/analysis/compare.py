"""What sets one scenario apart from another, in a few words each."""

from solver.scenario import Scenario, keys
from solver.scenario.fields import declared_number

_WHOLES = {
    "initial": "another start",
    "inflow": "another inflow",
    "signal": "other signals",
    "narrowing": "other narrowings",
}
_TABLES = {"road": "road ", "motorcycle": "motorcycle ", "car": "car ", "run": "", "": ""}


def differences(scenario: Scenario, other: Scenario) -> list[str]:
    """The values of `scenario` that `other` does not share, such as "share 0.2". Units are SI."""
    found = [f"{scenario.model} model"] if scenario.model != other.model else []
    if not found and scenario.scheme != other.scheme:
        found.append(f"{scenario.scheme} scheme")
    if scenario.road.ends != other.road.ends:
        found.append(f"{scenario.road.ends} road")
    for key, field in keys.FIELDS.items():
        table, number = key.rpartition(".")[0], declared_number(field)
        if number and table in _TABLES and (value := keys.value_of(scenario, key)) != keys.value_of(other, key):
            unit = {"speed": "m/s"}.get(number.unit, number.unit)
            shown = value if isinstance(value, str) else f"{value:.6g} {unit}".strip()
            name = key.rpartition(".")[2].removeprefix("motorcycle_").replace("_", " ")
            found.append(f"{_TABLES[table]}{name} {shown}")
    return found + [text for key, text in _WHOLES.items() if getattr(scenario, key) != getattr(other, key)]
