"""Profiles that are typed as arithmetic on x, or on t. They never run as Python."""

import ast
import math
import warnings
from collections.abc import Callable
from functools import lru_cache, partial, reduce
from itertools import pairwise
from typing import Any

import numpy as np

from solver import limits
from solver.errors import nearest
from solver.inputs import profiles
from solver.inputs.profiles import Array, Profile

_LONGEST = 1000  # characters
_FIRST_POINTS, _MOST_POINTS = 4097, 60_000
_TOLERANCES = (1e-7, 1e-5, 1e-3)  # of the highest value; the first that the points allow is used
_JUMP = 1e-11  # of the whole span: a change within this is a jump
_SPELLINGS = {"^": "**", "²": "**2", "³": "**3", "π": "pi", "−": "-", "×": "*", "·": "*"}
_SPELLINGS |= dict.fromkeys("\n\r\t\u00a0", " ")


def _noise(place: Array, seed: Array) -> Array:
    """A smooth curve through a value from −1 to 1 at each whole number. One seed gives one curve on every machine."""

    def at(whole: Array) -> Array:
        bits = np.atleast_1d(whole + 0.0).view(np.uint64) ^ (np.atleast_1d(seed + 0.5).view(np.uint64) >> np.uint64(21))
        for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB, 0xBF58476D1CE4E5B9):  # SplitMix64's multipliers
            bits = (bits ^ (bits >> np.uint64(31))) * np.uint64(factor)
        return (bits >> np.uint64(11)) / 2.0**52 - 1

    whole = np.floor(place)
    part = place - whole
    return at(whole) + (at(whole + 1) - at(whole)) * part * part * (3 - 2 * part)


# By name: the function, and how many values it takes.
FUNCTIONS: dict[str, tuple[Callable[..., Any], int]] = {
    **{name: (getattr(np, name), 1) for name in ("sin", "cos", "tan", "tanh", "exp", "log", "sqrt", "abs", "floor")},
    "step": (lambda x: np.heaviside(x, 1.0), 1),
    "min": (np.minimum, 2),
    "max": (np.maximum, 2),
    "noise": (_noise, 2),
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    **{ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide, ast.Pow: np.power},
    **{ast.Mod: np.mod, ast.USub: np.negative, ast.UAdd: np.positive},
    **{ast.Lt: np.less, ast.LtE: np.less_equal, ast.Gt: np.greater, ast.GtE: np.greater_equal},
}
_CONSTANTS = {"pi": math.pi, "e": math.e}


class FormulaError(ValueError):
    """`place` is the number of the character at fault, counted from 0."""

    def __init__(self, reason: str, text: str, place: int) -> None:
        where = f'at character {place + 1} ("{text[place : place + 12]}")' if text[place:].strip() else "at its end"
        super().__init__(f"the formula has a fault {where}: {reason}")
        self.place = place


class Formula(str):
    """The text of a valid formula, as it was typed."""


def _fault_in(node: ast.AST, variable: str, called: set[ast.AST]) -> str:
    names = [variable, "L", *_CONSTANTS]
    if isinstance(node, ast.Constant):
        if type(node.value) not in (int, float):
            return "only numbers are allowed"
        return "" if abs(node.value) < 1e300 else "that number is too large"  # type: ignore[arg-type]
    if isinstance(node, ast.Name):
        if node in called or node.id in names:
            return ""
        return f"{node.id} needs brackets" if node.id in FUNCTIONS else f"the only names are {', '.join(names)}"
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
        called.add(node.func)
        if (name := node.func.id) not in FUNCTIONS:
            return f"there is no such function; the nearest is {nearest(name, FUNCTIONS)}"
        count = FUNCTIONS[name][1]
        return "" if len(node.args) == count and not node.keywords else f"{name} takes {count} value{'s' * (count > 1)}"
    if isinstance(node, ast.Tuple):
        return "write decimals with a point, not a comma"
    operators = node.ops if isinstance(node, ast.Compare) else [getattr(node, "op", None)]
    return "" if all(type(each) in _OPERATORS for each in operators) else "only + - * / ^ % and < > are allowed"


@lru_cache(maxsize=limits.FORMULAS)
def _parsed(text: str, variable: str) -> ast.expr:
    if len(text) > _LONGEST:
        raise FormulaError(f"it may have at most {_LONGEST:,} characters", text, _LONGEST)
    source, places = "", list[int]()
    for place, letter in enumerate(text):
        spelt = _SPELLINGS.get(letter, letter)
        if not (spelt.isascii() and spelt.isprintable()) or spelt in "#\\":
            raise FormulaError("that sign has no meaning here", text, place)
        if source or spelt != " ":
            source, places = source + spelt, places + [place] * len(spelt)
    places.append(len(text))
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source, mode="eval").body
    except (SyntaxError, RecursionError, MemoryError) as error:
        column = min(getattr(error, "offset", None) or len(places), len(places)) - 1
        reason = (
            "the brackets do not match, or are too deep"
            if "(" in source and source.count("(") != source.count(")")
            else ""
        )
        raise FormulaError(reason or "a number or a sign such as * is missing", text, places[column]) from None
    called: set[ast.AST] = set()
    for node in (node for node in ast.walk(tree) if isinstance(node, ast.expr)):
        if reason := _fault_in(node, variable, called):
            raise FormulaError(reason, text, places[node.col_offset])
        if isinstance(node, ast.Constant):
            node.value = float(node.value)  # type: ignore[arg-type]  # whole numbers could grow without end
    return tree


def checked(text: str, variable: str) -> Formula:
    """`text` as a formula in "x" or "t", or a FormulaError that says where it is wrong."""
    _parsed(str(text), variable)
    return Formula(text)


def _values(tree: ast.expr, variable: str, length: float, at: Array) -> Array:
    from simpleeval import SimpleEval

    functions = {name: function for name, (function, _) in FUNCTIONS.items()}
    evaluator = SimpleEval(_OPERATORS, functions, {variable: at, "L": length, **_CONSTANTS})

    def compared(node: ast.Compare) -> Any:  # the library's own cannot take arrays
        sides = pairwise(evaluator.eval("", side) for side in (node.left, *node.comparators))
        return 1.0 * reduce(
            np.logical_and, (_OPERATORS[type(op)](*pair) for op, pair in zip(node.ops, sides, strict=True))
        )

    evaluator.nodes[ast.Compare] = compared
    try:
        with np.errstate(all="ignore"):
            values = evaluator.eval("", tree) + np.zeros_like(at)
    except RecursionError:
        raise ValueError("the formula is nested too deeply") from None
    if (bad := np.flatnonzero(~np.isfinite(values))).size:
        raise ValueError(f"the formula has no finite value at {variable} = {at[bad[0]]:g}")
    return np.where((values < 0) & (values > -1e-12), 0.0, values)  # 0.3 − 3·0.1 is meant to be 0


def _refined(value: Callable[[Array], Array], end: float, tolerance: float) -> tuple[Array, Array] | None:
    """Points with straight lines between them, halved wherever they miss the curve. None if it takes too many."""
    x = np.linspace(0, end, _FIRST_POINTS)
    y = value(x)
    found, miss = [(x, y)], tolerance * np.abs(y).max()
    spans = np.stack([x[:-1], x[1:], y[:-1], y[1:]])
    while spans.size and spans[1, 0] - spans[0, 0] > 0.1 * _JUMP * end:
        level = value(middle := 0.5 * (spans[0] + spans[1]))
        off = np.abs(level - 0.5 * (spans[2] + spans[3])) > miss
        (low, high, before, after), middle, level = spans[:, off], middle[off], level[off]
        found.append((middle, level))
        if sum(len(part) for part, _ in found) > _MOST_POINTS:
            return None
        spans = np.c_[np.stack([low, middle, before, level]), np.stack([middle, high, level, after])]
    x, y = map(np.concatenate, zip(*found, strict=True))
    x, y = x[order := np.argsort(x)], y[order]
    for first in np.flatnonzero((np.diff(x) < _JUMP * end) & (np.abs(np.diff(y)) > miss)).tolist():
        x[first : first + 2] = np.clip(float(f"{x[first]:.10g}"), x[max(first - 1, 0)], x[min(first + 2, len(x) - 1)])
    return x, y


@lru_cache(maxsize=limits.FORMULAS)
def knots(formula: Formula, variable: str, end: float, length: float) -> tuple[Array, Array]:
    """The formula from 0 to `end`, as points close enough for the solver. A ValueError says why it has none."""
    value = partial(_values, _parsed(str(formula), variable), variable, length)
    for tolerance in _TOLERANCES:
        if points := _refined(value, end, tolerance):
            return points
    raise ValueError("the formula changes too often to be followed")


@lru_cache(maxsize=limits.FORMULAS)
def profile(formula: Formula, variable: str, end: float, length: float, tolerance: float) -> Profile:
    """The same with few points: lines between them miss it by at most `tolerance` of its highest value."""
    x, y = knots(formula, variable, end, length)
    jumps, index = np.flatnonzero(np.diff(x) == 0), np.arange(len(x))
    kept = np.unique(np.r_[0, jumps, jumps + 1, len(x) - 1])
    while True:
        miss = np.abs(y - np.interp(x, x[kept], y[kept]))
        miss[kept] = 0.0
        miss[np.isin(x, x[jumps])] = 0.0
        worst = np.maximum.reduceat(miss, kept)
        if not (off := worst > tolerance * np.abs(y).max()).any():
            return profiles.from_knots(x[kept], y[kept])
        span = np.searchsorted(kept, index, side="right") - 1
        middles = ((kept[:-1] + kept[1:]) // 2)[off[:-1] & (len(kept) > 64)]  # or each crest of a wave takes a round
        kept = np.unique(np.r_[kept, index[off[span] & (miss == worst[span])], middles])
