"""Errors whose message is meant for the user."""

import os
import reprlib
from collections.abc import Callable, Collection, Iterable
from difflib import get_close_matches
from typing import Any


class HetaroError(Exception):
    """Base of every error that carries one plain message."""


class ScenarioError(HetaroError, ValueError):
    """Bad input. `key` is the dotted scenario key at fault, when there is one."""

    def __init__(self, reason: str, key: str = "", place: int | None = None) -> None:
        super().__init__(f"{key}: {reason}" if key else reason)
        self.reason = reason
        self.key = key
        self.place = place  # in a formula, the number of the character at fault, from 0


class SimulationError(HetaroError):
    """A run that cannot go on."""


class WriteError(HetaroError):
    """A file that could not be written. Whatever was there before is untouched."""


def require_type(name: str, value: object, kind: Any, needs: str = "") -> None:
    """Refuse the argument `name` unless it is a `kind`. `needs` says that in words, where the class's name does not."""
    if isinstance(value, kind) and (kind is bool or not isinstance(value, bool)):
        return
    wanted = getattr(kind, "__name__", "")
    plain = isinstance(value, str | bytes | int | float | list | tuple | dict | os.PathLike)
    got = "None" if value is None else type(value).__name__ + (f" {reprlib.repr(value)}" if plain else "")
    is_name = wanted == "Scenario" and isinstance(value, str | os.PathLike)
    advice = "; use solver.load to open a file or a preset" if is_name else ""
    raise ScenarioError(f"must be {needs or f'a {wanted}'}, not {got}{advice}", name)


def require_path(name: str, value: object) -> None:
    """Refuse an argument that is not a path."""
    require_type(name, value, str | os.PathLike, "a file's name or a Path")


def require_function(name: str, value: object) -> None:
    """Refuse an argument that cannot be called."""
    require_type(name, value, Callable, "a function")


def require_choice(value: str, known: Collection[str], what: str) -> None:
    """Refuse a value that is not among the known ones. `what` names its key."""
    if value not in known:
        raise ScenarioError(f"must be {' or '.join(known)}, not {value!r}", what)


def nearest(name: str, known: Iterable[str]) -> str:
    """The known name that looks most like `name`."""
    return get_close_matches(name.lower(), list(known), n=1, cutoff=0.0)[0]
