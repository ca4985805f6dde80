"""What sets one scenario apart from another, in a few words each."""

from solver.elements import ELEMENTS
from solver.elements.element import Gauge
from solver.inputs.fields import declared_number
from solver.scenario import Scenario, keys
from solver.style import CLASS_NAMES, model_name, one_of, scheme_name

_WHOLES = {"initial": "another start", "inflow": "another inflow", "outflow": "another exit speed"}
_WHOLES |= {"opposite": "another opposite demand"}
_WHOLES |= {name: f"other {name.replace('_', ' ')}s" for name, kind in ELEMENTS.items() if not issubclass(kind, Gauge)}
_TABLES = {"road": "road ", "motorcycle": "motorcycle ", "car": "car ", "run": "", "": ""}


def _own_keys(*scenarios: Scenario) -> list[str]:
    """The keys that further classes set themselves. The others follow the cars'."""
    given = (f"vehicle.{name}.{key}" for each in scenarios for name, own in each.further for key, value in own if value)
    return list(dict.fromkeys(given))


def differences(scenario: Scenario, other: Scenario) -> list[str]:
    """The values of `scenario` that `other` does not share, such as "share 0.2". Units are SI."""
    found = [model_name(scenario.model)] if scenario.model != other.model else []
    if not found and scenario.scheme != other.scheme:
        found.append(scheme_name(scenario.scheme))
    found += [f"{scenario.value(key)} {key}" for key in ("pressure", "law") if scenario.value(key) != other.value(key)]
    if scenario.road.ends != other.road.ends:
        found.append(f"{scenario.road.ends} road")
    further = {keys.table_of(name): f"{one_of(name).lower()} " for name, _ in scenario.further if name in other.classes}
    tables = _TABLES | further
    for key in (*keys.FIELDS, *_own_keys(scenario, other)):
        table, number = key.rpartition(".")[0], declared_number(keys.field_of(key))
        if (
            number
            and table in tables
            and (value := keys.value_of(scenario, key)) not in (None, keys.value_of(other, key))
        ):
            unit = {"speed": "m/s"}.get(number.unit, number.unit)
            shown = value if isinstance(value, str) else f"{value:.6g} {unit}".strip()
            name = key.rpartition(".")[2].removeprefix("motorcycle_").replace("_", " ")
            found.append(f"{tables[table]}{name} {shown}")
    found += [text for key, text in _WHOLES.items() if getattr(scenario, key) != getattr(other, key)]
    return [
        *(f"no {CLASS_NAMES[name].lower()}" for name in other.classes if name not in scenario.classes),
        *(f"with {CLASS_NAMES[name].lower()}" for name in scenario.classes if name not in other.classes),
        *found,
    ]
