"""Where a sheet keeps its vehicles: which columns or labels count which class, and which only repeat the others."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from solver.inputs.profiles import Array
from solver.io.tables import roles
from solver.io.tables.classes import NOT_SIMULATED, code_of, scheme_named, schemes, spoken
from solver.io.tables.clocks import day_of
from solver.io.tables.headers import COUNT, CUMULATIVE, meaning_of, parts_of
from solver.io.tables.labels import MOST_LABELS, distinct
from solver.io.tables.questions import listed
from solver.io.tables.reader import Reader
from solver.io.tables.table import text_of
from solver.io.tables.vocabulary import says
from solver.units import Unit

_MOST_PARTS = 12  # of a subtotal


class Source(NamedTuple):
    """One column, or its rows of one class."""

    column: int | None  # None where each row is one vehicle
    title: str
    vehicle: str  # a class, "total", or "other"
    values: Array  # as they are written
    own: dict[int, Unit]  # by row, the units that cells state
    rows: Any = True  # a mask
    parts: tuple[str, ...] = ()  # its direction, lane or day


def _coded(reader: Reader, codes: Sequence[str], heading: str) -> dict[str, str]:
    """The class of each number."""
    if not codes:
        return {}
    if not (fitting := [name for name, scheme in schemes().items() if scheme.keys() >= set(codes)]):
        fitting = list(schemes()) if "codes" in reader.choices else []
    text = f"The classes are numbered ({listed(sorted(codes, key=lambda code: code.zfill(3)), 'and', 4)})"
    ask = reader.offer if (named := scheme_named(heading)) else reader.ask
    text += "; give each number its class, or name the numbering (none makes them one total)"
    answer = ask("codes", text, [*dict.fromkeys([*fitting, *[named] * bool(named)]), "none"], named)
    reader.settle()
    return {code: "total" if answer == "none" else schemes()[answer].get(code, "other") for code in codes}


def _columns(reader: Reader) -> list[Source]:
    names = reader.table.names
    placed = {i: role for role, indices in reader.columns.items() for i in indices if roles.quantity_of(role) == "flow"}
    numbered = {i: code_of(names[i], True) for i in reader.columns.get("flow", ()) if not reader.meanings[i].vehicle}
    numbered = {index: code for index, code in numbered.items() if code and "flow" not in reader.chosen}
    coded = _coded(reader, list(dict.fromkeys(numbered.values())), " ".join(names[index] for index in numbered))
    found = []
    for index, role in sorted(placed.items()):
        vehicle = coded[numbered[index]] if index in numbered else roles.class_of(role)
        if index in numbered and vehicle != "total":  # so that a preview shows it
            reader.columns["flow"].remove(index)
            reader.columns.setdefault("unused" if vehicle in NOT_SIMULATED else f"{vehicle}_flow", []).append(index)
        if vehicle not in NOT_SIMULATED:
            found.append(Source(index, reader.table.title(index), vehicle, *reader.numbers(index, "flow")))
    return found


def _is_sum(source: Source, parts: Sequence[Source]) -> bool:
    stated = ~np.isnan(source.values)
    first = int(stated.argmax())
    if abs(source.values[first] - np.nansum([part.values[first] for part in parts])) > 1e-6:  # far quicker to tell
        return False
    busy = sum(np.nansum(part.values) > 0 for part in parts)
    enough = busy > 1 and (stated.sum() > 2 or says(source.title, "total")) and np.nansum(source.values) >= 20
    return bool(enough and (source.values == np.nansum([part.values for part in parts], axis=0))[stated].all())


def _without_subtotals(reader: Reader, found: list[Source]) -> list[Source]:
    """Such as "All HGVs" after the trucks by their axles, or "Heavy vehicles" after buses and trucks."""
    kept = list(found)
    for source in (each for each in found if each.vehicle != "total" and _role(each) not in reader.chosen):
        at = next(at for at, each in enumerate(kept) if each is source)
        sizes = range(2, _MOST_PARTS + 1)
        runs = [kept[at - size : at] for size in sizes if size <= at] + [kept[at + 1 : at + 1 + size] for size in sizes]
        same = [each for each in kept if each.vehicle == source.vehicle and each is not source]
        if parts := next((run for run in (same, *runs) if _is_sum(source, run)), None):
            reader.details.append(f"{source.title} is the sum of {listed([part.title for part in parts], 'and')}.")
            reader.used.add(source.column or 0)
            del kept[at]
    # One flow may be split in some other way, such as by length. The whole is then all that is needed.
    whole = [each for each in kept if each.vehicle == "total" and "flow" not in reader.chosen]
    unknown = [
        each for each in whole[1:] if not parts_of(meaning_of(each.title, "flow"))[0] and not code_of(each.title)
    ]
    if len(unknown) == len(whole) - 1 > 1 and _is_sum(whole[0], unknown):
        reader.details.append(f"{whole[0].title} is the sum of {listed([part.title for part in unknown], 'and')}.")
        reader.used |= {part.column or 0 for part in unknown}
        reader.columns["flow"] = [whole[0].column or 0]
        return [each for each in kept if each.vehicle != "total" or each is whole[0]]
    return kept


def _role(source: Source) -> str:
    return "flow" if source.vehicle == "total" else f"{source.vehicle}_flow"


def _is_coarser(reader: Reader, source: Source, parts: tuple[str, ...], every: Sequence[tuple[Any, ...]]) -> bool:
    """Whether it is like "North total" beside "North left" and "North right", and would count them again."""
    finer = [other.values for other, more, _ in every if other.vehicle == source.vehicle and {*parts} < {*more}]
    if not finer or _role(source) in reader.chosen or not (parts or says(source.title, "total")):
        return False
    reader.used.add(source.column or 0)
    if says(source.title, "total") or np.nansum(finer) == np.nansum(source.values):
        reader.details.append(f"{source.title} is a subtotal.")
    else:
        reader.notes.append(
            f"{source.title} ({np.nansum(source.values):,.10g}) is left out, as a subtotal of its parts."
        )
    return True


def _with_parts(reader: Reader, found: list[Source]) -> list[Source]:
    """The columns with the direction or lane that each names. A loosely named one gives way to an exact one."""
    said = {}
    for index in (source.column or 0 for source in found):
        name, meaning = reader.table.names[index], reader.meanings[index]
        rest = meaning_of(name, "flow").rest
        if meaning.names != meaning_of(name).names:  # the user's name for a class is understood
            rest = tuple(word for word in rest if word in meaning.rest)
        parts, unknown = parts_of(meaning._replace(rest=rest))
        said[index] = ((name,), "") if day_of(name) else ((), "") if code_of(name, True) else (parts, unknown)
    if len({parts for parts, _ in said.values()} - {()}) < 2:
        said = {index: ((), " ".join([*parts, unknown]).strip()) for index, (parts, unknown) in said.items()}
    of = [(source, *said[source.column or 0]) for source in found]
    of = [each for each in of if not _is_coarser(reader, *each[:2], of)]
    exact = {(source.vehicle, parts) for source, parts, unknown in of if not unknown}
    classed = any(source.vehicle != "total" for source in found)
    exact |= {(source.vehicle, ()) for source, parts, _ in of if parts}
    of = [
        (source, parts, unknown)
        for source, parts, unknown in of
        if _role(source) in reader.chosen
        or not unknown
        or ((source.vehicle, parts) not in exact and (source.vehicle != "total" or not classed))
        or sum(unknown == other for *_, other in of) > 1
    ]
    # Words that are not known name a group if they tell columns of one class apart, and other classes have them too.
    rivals = Counter((source.vehicle, parts) for source, parts, _ in of)
    words = Counter(unknown for source, parts, unknown in of if unknown and rivals[source.vehicle, parts] > 1)
    one_class = len({source.vehicle for source, *_ in of}) == 1
    groups = {word for word, count in words.items() if count > 1 or one_class} if len(words) > 1 else set()
    result = []
    for source, parts, unknown in of:
        chosen = _role(source) in reader.chosen
        if unknown and unknown not in groups and not chosen and len({each[2] for each in of}) + (len(of) == 1) > 1:
            reader.notes.append(f"{source.title} is read as the {spoken(_role(source))}.")
        result.append(source._replace(parts=() if chosen else (*parts, *[unknown.title()] * (unknown in groups))))
    return result


def _without_twins(reader: Reader, found: list[Source]) -> list[Source]:
    """One thing may be given several ways, as in Hetaro's own detector file. A running count needs no question."""
    alike: dict[Any, list[Source]] = {}
    for source in found:
        name, meaning = reader.table.names[source.column or 0], reader.meanings[source.column or 0]
        subclass = (roles.subclass_of(name, meaning), code_of(name, True), meaning.rest if meaning.names else ())
        key = source.column if _role(source) in reader.chosen else (source.vehicle, source.parts, subclass)
        alike.setdefault(key, []).append(source)
    kept = []
    for twins in alike.values():
        units = [meaning_of(reader.table.names[each.column or 0], "flow").unit for each in twins]
        best = next((unit for unit in (CUMULATIVE, COUNT) if units.count(unit) == 1), None)
        if best is None and len(twins) > 1 and (twins[0].vehicle != "total" or len(alike) == 1):
            reader.one_of(_role(twins[0]), [each.column or 0 for each in twins])
        kept.append(twins[units.index(best) if best else 0])
        reader.used |= {each.column or 0 for each in twins if best}
    return kept


def _by_label(reader: Reader, sources: list[Source]) -> list[Source]:
    """Each source split by the column that names the class, unless that is some other class, such as the road's."""
    index = reader.index("class")
    labels, at = distinct([text_of(cell) for cell in reader.cells("class")])
    meanings = reader.classes.meanings(labels)
    vehicles = [meaning.vehicle for meaning in meanings]
    codes = [code_of(label, True) if not vehicle else "" for label, vehicle in zip(labels, vehicles, strict=True)]
    reader.labels = {label: vehicle for label, vehicle in zip(labels, vehicles, strict=True) if label}
    if len(labels) > 1 and (all(codes) or not any(vehicles)):
        coded = _coded(reader, [code for code in dict.fromkeys(codes) if code], reader.table.names[index])
        vehicles = [coded.get(code, vehicle) for code, vehicle in zip(codes, vehicles, strict=True)]
        reader.labels = {label: vehicle for label, vehicle in zip(labels, vehicles, strict=True) if label}
    if not any(vehicles):
        del reader.columns["class"]
        return sources
    if len(labels) > MOST_LABELS:
        reader.refuse(f"{reader.title('class')} names more than the limit of {MOST_LABELS:,} classes")
    reader.used.add(index)
    for label, meaning in zip(labels, meanings, strict=True):
        reader.note_class(label)
        if meaning.rest and meaning.vehicle in reader.classes.names:
            reader.notes.append(f"“{label[:60]}” is read as {spoken(meaning.vehicle)}.")
    return [
        source._replace(
            title=f"“{label[:60]}”" if label else "rows without a class",
            vehicle=vehicle if vehicle and vehicle not in NOT_SIMULATED else "other",
            rows=at == number,
        )
        for source in sources
        for number, (label, vehicle) in enumerate(zip(labels, vehicles, strict=True))
    ]


def sources_of(reader: Reader, per_vehicle: bool) -> list[Source]:
    """The columns, or parts of columns, that hold vehicles. Subtotals and repeats are left out."""
    if per_vehicle:
        found = [Source(None, "each row", "total", np.ones(len(reader.table.rows)), {})]
    else:
        found = _without_twins(reader, _with_parts(reader, _without_subtotals(reader, _columns(reader))))
    if "class" in reader.columns and all(source.vehicle == "total" for source in found):
        return _by_label(reader, found)
    reader.columns.pop("class", None)
    return found
