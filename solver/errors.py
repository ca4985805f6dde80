"""Errors whose message is meant for the user."""

from collections.abc import Iterable
from difflib import get_close_matches


class HetaroError(Exception):
    """Base of every error that carries one plain message."""


class ScenarioError(HetaroError, ValueError):
    """Bad input. `key` is the dotted scenario key at fault, when there is one."""

    def __init__(self, reason: str, key: str = "") -> None:
        super().__init__(f"{key}: {reason}" if key else reason)
        self.reason = reason
        self.key = key


class SimulationError(HetaroError):
    """A run that cannot go on."""


class WriteError(HetaroError):
    """A file that could not be written. Whatever was there before is untouched."""


def nearest(name: str, known: Iterable[str]) -> str:
    """The known name that looks most like `name`."""
    return get_close_matches(name.lower(), list(known), n=1, cutoff=0.0)[0]
