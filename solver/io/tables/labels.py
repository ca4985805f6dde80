"""Numbering rows by their labels, such as a class, a lane or a vehicle's ID."""

from collections.abc import Sequence
from typing import Any

import numpy as np

MOST_LABELS = 1_000  # classes in one column, or groups that are added up


def distinct(texts: Sequence[str]) -> tuple[list[str], Any]:
    """The different texts in order, and each one's place among them. numpy would pad them all to the longest."""
    labels = sorted(set(texts))
    places = {label: place for place, label in enumerate(labels)}
    return labels, np.fromiter(map(places.__getitem__, texts), np.int64, len(texts))


def numbered(*keys: Any) -> Any:
    """One number for each different combination of the keys, which are arrays of numbers."""
    combined = np.zeros(len(keys[0]), dtype=np.int64)
    for key in keys:
        combined = np.unique(combined * len(key) + np.unique(key, return_inverse=True)[1], return_inverse=True)[1]
    return combined
