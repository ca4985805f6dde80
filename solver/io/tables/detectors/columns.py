"""The roles of a detector table's columns."""

import re
from collections.abc import Sequence

from solver.io.tables import roles
from solver.io.tables.counts import columns as count_columns
from solver.io.tables.headers import COUNT, CUMULATIVE, Meaning, is_number
from solver.io.tables.roles import Columns
from solver.io.tables.table import Table
from solver.io.tables.vocabulary import plain

_TIMES = ("date", "time", "end", "minute", "duration")
_MARKER = re.compile(
    r"(abs )?(mi ?(post|marker|point)|post ?mi|mile(post|marker|point)|postmile|pm|mp|km( post)?|chainage)( abs)?"
)
_DETECTOR = re.compile(
    r"(det|detector|station|sensor|site|loop|vds|counter|camera|location|link)( ?(id|no|name|number|nr))?"
)
_LANE = re.compile(r"(lane|ln|lajur|faixa|voie|carril)( ?(id|no|name|number|nr))?")
_DIRECTION = re.compile(r"(travel )?(direction|dir|bound|heading|arah|sentido|sens|richtung)( of travel)?")


def marker_unit(name: str) -> str:
    """The unit that a heading such as "Milepost" implies; empty if there is none."""
    return "" if not _MARKER.fullmatch(text := plain(name)) or text == "chainage" else "km" if "km" in text else "mi"


def _plainest_flows(indices: list[int], meanings: Sequence[Meaning]) -> list[int]:
    """Where a class has a rate, a count and a running count, they all say the same."""
    ranks = {index: {COUNT: 1, CUMULATIVE: 2, None: 1}.get(meanings[index].unit, 0) for index in indices}
    return [index for index in indices if ranks[index] == min(ranks.values())]


def find(table: Table, meanings: Sequence[Meaning], bare: str, free: Sequence[int]) -> Columns:
    """Those of the `free` columns that could play each role."""
    found = {role: each for role, each in count_columns.find(table, meanings, bare, free).items() if role in _TIMES}
    for role, pattern in {"position": _MARKER, "detector": _DETECTOR, "lane": _LANE, "group": _DIRECTION}.items():
        found[role] = [index for index in free if pattern.fullmatch(plain(table.names[index]))][:1]
    if not found.get("time"):  # as under "starttime"
        found["time"] = [index for index in free if "time" in plain(table.names[index])][:1]
    taken = {index for role, indices in found.items() for index in indices if role != "detector"}
    for role, indices in roles.by_name(table, meanings, bare, [index for index in free if index not in taken]).items():
        if role not in (*_TIMES, "group") and not found.get(role):
            found[role] = _plainest_flows(indices, meanings) if roles.quantity_of(role) == "flow" else indices
    found["position"] = [index for index in found["position"] if table.mostly(index, is_number)]
    return {role: indices for role, indices in found.items() if indices}
