"""Of more elements than there is room to draw, those that can be told apart. Zooming in shows the others."""

from collections.abc import Sequence
from typing import Any

_FEW = 60
_GAP = 24  # pixels, about the width of a handle


def told_apart(points: Sequence[Any], stretch: Sequence[float], pixels: float) -> Sequence[Any]:
    """All of a few `points`. Of many, one in every few pixels of a `stretch` of road that is so many `pixels` long."""
    if len(points) <= _FEW:
        return points
    start, end = stretch
    scale = pixels / _GAP / (end - start)
    return list({int(each.position * scale): each for each in points if start <= each.position <= end}.values())
