"""How many of its own pixels the thing being painted has for each of the window's."""

from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtGui import QGuiApplication

_picture_ratios: list[float] = []


def screen_ratio() -> float:
    """That of the screen."""
    return QGuiApplication.primaryScreen().devicePixelRatio()


def pixel_ratio() -> float:
    """That of the picture that is being made, or else of the screen."""
    return _picture_ratios[-1] if _picture_ratios else screen_ratio()


def in_picture() -> bool:
    """Whether the painting is for a file or the clipboard. It should then use no cached pixmap and show no cursor."""
    return bool(_picture_ratios)


@contextmanager
def for_picture(ratio: float) -> Iterator[None]:
    """Within this block, views paint for a picture."""
    _picture_ratios.append(ratio)
    try:
        yield
    finally:
        _picture_ratios.pop()
