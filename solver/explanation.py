"""The form in which a model gives its equations and sources, as text for people to read.

A formula is plain text, in which _x and _{xy} are subscripts, and ^x and ^{xy} superscripts.
"""

from typing import NamedTuple


class Equation(NamedTuple):
    formula: str
    meaning: str


class Source(NamedTuple):
    authors: str
    title: str
    place: str
    address: str


class Equations(NamedTuple):
    """What a model solves. `keys` are those of a class that the formulas use."""

    title: str
    summary: str
    equations: tuple[Equation, ...]
    keys: tuple[str, ...]
    sources: tuple[Source, ...]


PAPER = Source(
    "J. Nanyondo and H. Kasumba",
    "Analysis of Heterogeneous Vehicular Traffic: Using Proportional Densities",
    "arXiv:2306.00692, 2023",
    "https://arxiv.org/abs/2306.00692",
)
CONSERVATION = Equation("∂_tρ + ∂_x(ρv) = 0", "Vehicles are conserved. ρ is the class's density, and v its speed.")
CLASS_KEYS = ("max_speed", "max_occupancy", "relaxation_time", "length", "width")
