"""Directions, lanes and sites. They are never woven together: the user takes one, or has them added up."""

from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from solver.clock import DAY
from solver.errors import ScenarioError
from solver.io.tables.counts.sources import Source
from solver.io.tables.counts.times import Times
from solver.io.tables.headers import is_number, meaning_of, parts_of
from solver.io.tables.labels import MOST_LABELS, numbered
from solver.io.tables.numerals import normalised
from solver.io.tables.questions import flag_of, listed
from solver.io.tables.reader import Reader
from solver.io.tables.table import text_of

ALL = "all"
_MOST_ANSWERS, _MOST_GROUPS = 2000, 100_000


class Grouping(NamedTuple):
    """One way in which the rows fall into groups."""

    title: str
    labels: list[str]  # in the order of the sheet
    at: Any  # each row's place among them


def _grouping(reader: Reader, index: int, bare: bool = False) -> Grouping:
    reader.pause()
    places: dict[Any, int] = {}
    at = np.array([places.setdefault(cell, len(places)) for cell in reader.table.column(index)])
    name = reader.table.names[index] or f"Column {index + 1}"
    labels = [text_of(cell) or "(empty)" for cell in places]
    labels = [f"{name} {label}" if is_number(label) and not bare else label for label in labels]
    # "North", "north" and "North." are one group, under the first of its shortest spellings.
    keys = [normalised(label).casefold().removesuffix(".") for label in labels]
    spelt: dict[str, str] = {}
    for key, label in zip(keys, labels, strict=True):
        spelt[key] = min(spelt.get(key, label), label, key=lambda each: len(each.encode()))
    order = {key: place for place, key in enumerate(spelt)}
    return Grouping(f"under {reader.table.title(index)}", [*spelt.values()], np.array([order[key] for key in keys])[at])


def _repeated(rows: Any, *keys: Any) -> Any:
    """For each of the rows, whether it shares its keys with another."""
    at = numbered(*(key[rows] for key in keys))
    return np.bincount(at)[at] > 1


def _is_usual(repeated: Any, times: Any) -> bool:
    """Whether most rows repeat, or some do at most times. The hour that comes twice in autumn does neither."""
    return bool(2 * repeated.sum() > len(repeated) or 2 * len(np.unique(times[repeated])) > len(np.unique(times)))


def _hidden_groupings(reader: Reader, keys: list[Any], rows: Any, counted: set[int | None]) -> list[Grouping]:
    """Where times repeat: the columns that tell the rows apart, whatever their names, or else the blocks of rows."""
    found: list[Grouping] = []
    taken = {index for role, indices in reader.columns.items() for index in indices} | counted
    free = [index for index in range(len(reader.table.names)) if index not in taken and "group" not in reader.chosen]
    days = [index for index in free if reader.meanings[index].quantity == "date"]
    while repeats := (repeated := _repeated(rows, *keys, *(each.at for each in found))).sum():
        tried = {index: _grouping(reader, index) for index in (free if _is_usual(repeated, keys[0][rows]) else days)}
        left = {
            index: (_repeated(rows, *keys, *(each.at for each in (*found, grouping))).sum(), index not in days, index)
            for index, grouping in tried.items()
            if 2 * len(grouping.labels) <= rows.sum() or index in days
        }
        left = {
            index: rank for index, rank in left.items() if rank[0] < repeats and _spans(tried[index], keys[0], rows)
        }
        if not left:
            break
        index = min(left, key=left.__getitem__)
        found.append(tried[index])
        reader.columns.setdefault("group", []).append(index)
    if 2 * repeats > rows.sum():
        seen: dict[int, int] = {}
        block = np.zeros(len(rows), dtype=int)
        for row, key in zip(np.flatnonzero(rows), numbered(*keys, *(each.at for each in found))[rows], strict=True):
            block[row] = seen[key] = seen.get(key, -1) + 1
        if (np.diff(block[rows]) >= 0).all() and np.bincount(block[rows]).min() > 1:
            found.append(
                Grouping("as its times begin again", [f"Block {n + 1}" for n in range(block.max() + 1)], block)
            )
    return found


def _spans(grouping: Grouping, times: Any, rows: Any) -> bool:
    """Whether the groups are few beside their times, as sites are and stray numbers are not."""
    sizes = np.bincount(grouping.at[rows])
    return bool(4 * np.median(sizes[sizes > 0]) >= min(len(np.unique(times[rows])), 16))


def _is_total(label: str) -> bool:
    return meaning_of(label).vehicle == "total" and not parts_of(meaning_of(label))[0]


def _picked(reader: Reader, option: str, text: str, combinations: Sequence[tuple[str, ...]]) -> list[bool]:
    """Which combinations of labels the user takes. "A / B" is both at once, and "A + B" is either."""
    single = [label for labels in combinations for label in labels]
    answers = list(dict.fromkeys([*(" / ".join(labels) for labels in combinations[:_MOST_ANSWERS]), *single, ALL]))
    known, given = {label.casefold() for label in single}, str(reader.choices.get(option, "")).strip()

    def label_of(word: str) -> str:
        word = word.strip().casefold().removesuffix(".0")
        # "2" will do for "Lane 2", and "East" for "East bound".
        longer = [label for label in known if label.endswith(f" {word}") or label.startswith(f"{word} ")]
        return longer[0] if word not in known and len(longer) == 1 else word

    terms = [{given.casefold()}]
    if given.casefold() not in known:
        terms = [{label_of(word) for word in term.split(" / ")} for term in given.split("+")]
    if all(term <= known for term in terms) and given.casefold() not in map(str.casefold, answers):
        answers.append(given)
    answer = reader.ask(option, f"{text}; take one, or {ALL} to add them up", answers)
    reader.settle()
    terms = [set()] if answer == ALL and ALL not in known else terms
    folded = [{label.casefold() for label in labels} for labels in combinations]
    # A row for "Both directions" is never added to the directions.
    totals = {label.casefold() for label in set(single) if _is_total(label)}
    picked = [any(term <= labels and not (labels - term) & totals for term in terms) for labels in folded]
    if not any(picked):
        raise ScenarioError(f"{reader.table.source}: no row is of {flag_of(option)} {given!r:.60}")
    if sum(picked) > MOST_LABELS:
        reader.refuse(f"{sum(picked):,} {option}s are more than the limit of {MOST_LABELS:,} that can be added up")
    taken = [" / ".join(labels) for labels, wanted in zip(combinations, picked, strict=True) if wanted]
    reader.details.append(f"{listed(taken, 'and')} {'are added up' if len(taken) > 1 else 'is taken'}.")
    return picked


def _distinct(groupings: list[Grouping], rows: Any) -> list[Grouping]:
    """Without those that split the rows no further, as a site's name beside its number; and with unique labels."""
    kept: list[Grouping] = []
    for grouping in groupings:
        before = [each.at[rows] for each in kept] or [np.zeros(rows.sum())]
        if numbered(*before, grouping.at[rows]).max() > numbered(*before).max():
            clash = any(set(grouping.labels) & set(each.labels) for each in kept)
            name = grouping.title.removeprefix("under ").strip("“”")
            kept.append(grouping._replace(labels=[f"{name} {each}" for each in grouping.labels]) if clash else grouping)
    return kept


def chosen_group(
    reader: Reader, times: Times, sources: list[Source], classes: Any, per_vehicle: bool
) -> tuple[Any, Any, list[Source]]:
    """A mask of the rows to take, a number for each row's group, and the sources to take."""
    rows, series = ~np.isnan(times.start), np.zeros(len(times.start), dtype=int)
    if "detector" in reader.columns:
        detectors = _grouping(reader, reader.index("detector"), bare=True)
        series, names = detectors.at, [(label,) for label in detectors.labels]
        if len(names) > 1 or "detector" in reader.choices:
            rows &= np.array(_picked(reader, "detector", f"It holds {len(names):,} detectors", names))[series]
    reader.require(rows)
    groupings = [_grouping(reader, index) for index in reader.columns.get("group", ())]
    if "group" not in reader.chosen:  # a compass heading for each vehicle is no group
        groupings = [each for each in groupings if len(each.labels) <= max(12, rows.sum() / 2) or not per_vehicle]
    if not per_vehicle:
        keys = [times.start + DAY * times.day, np.nan_to_num(times.end), series, classes]
        groupings += _hidden_groupings(reader, [*keys, *(g.at for g in groupings)], rows, {s.column for s in sources})
    groupings = _distinct(groupings, rows)
    group = numbered(np.zeros(len(rows)), *(each.at for each in groupings))
    firsts = np.sort(np.flatnonzero(rows)[np.unique(group[rows], return_index=True)[1]])
    across = list(dict.fromkeys(source.parts for source in sources if source.parts)) or [()]
    if (count := len(firsts) * len(across)) > _MOST_GROUPS:
        reader.refuse(f"it holds {count:,} groups, which is more than the limit of {_MOST_GROUPS:,}")
    pairs = list(product(firsts, across))
    if len(pairs) == 1:
        if "group" in reader.choices and reader.choices["group"] != ALL:
            reader.notes.append(f"It holds no groups to take {reader.choices['group']!s:.40} from, so all is taken.")
        return rows, series, sources
    if "day" in reader.choices and not (times.day > 0).any() and "group" not in reader.choices:
        reader.choices = {("group" if key == "day" else key): each for key, each in reader.choices.items()}
    where = listed([*(each.title for each in groupings), *["across its columns"] * (len(across) > 1)], "and")
    labels = [(*(each.labels[each.at[row]] for each in groupings), *parts) for row, parts in pairs]
    picked = _picked(reader, "group", f"It holds {len(pairs):,} groups {where}", labels)
    taken = [pair for pair, wanted in zip(pairs, picked, strict=True) if wanted]
    parted = {source.vehicle for source in sources if source.parts}
    everything, kept = {parts for _, parts in taken} == set(across), []
    for source in sources:
        wanted = [group[row] for row, parts in taken if parts == source.parts or not source.parts]
        # A column that names no direction, beside those that do, is of all the directions.
        if wanted and (source.parts or (everything and source.vehicle not in parted)):
            kept.append(source._replace(rows=source.rows & np.isin(group, wanted)))
        elif source.column is not None and (source.parts or source.vehicle in parted):
            reader.used.add(source.column)
    return rows & np.isin(group, [group[row] for row, _ in taken]), numbered(series, group), kept
