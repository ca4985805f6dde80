"""Where the road runs in the road view, in pixels."""

import math

import numpy as np
from PySide6.QtCore import QRectF

from solver.inputs.road import Road

_MOST_ROWS = 5
_MOST_STRETCH = 1.3  # of the width against the length, where there is room
_LARGEST_SCALE = 14.0  # pixels to a metre across the road


class Course:
    """`along` and `across` are pixels to a metre of road."""

    rows = 1
    along: float
    across: float

    def place(self, position: np.ndarray, side: np.ndarray | float, row: int = 0) -> tuple[np.ndarray, ...]:
        """x, y and heading of points `side` metres to the right of the road's middle, as the row `row` shows them."""
        raise NotImplementedError

    def squeeze(self, position: np.ndarray, side: np.ndarray) -> np.ndarray:
        """The length of a metre of road there, against one in the road's middle; at most 1."""
        return np.ones_like(position)


class Rows(Course):
    """An open road, in straight rows that read like lines of text. `gap` is the room for labels between them.

    A row should not end near one of the `stops`, where queues form.
    """

    def __init__(self, stage: QRectF, road: Road, gap: float, per_length: int, stops: list[float]) -> None:
        def scales(rows: int) -> tuple[float, float]:
            along = rows * stage.width() / road.length
            room = max(stage.height() / rows - gap, 1.0) / road.width
            return along, min(_MOST_STRETCH * along * per_length, room, _LARGEST_SCALE)

        def size(rows: int) -> float:
            along, across = scales(rows)
            places = [rows * stop / road.length for stop in stops]
            cut = any(0 < round(place) < rows and abs(place - round(place)) < 0.12 for place in places)
            return min(along * per_length, across) * 0.88**rows * (1 - 0.25 * cut)  # a row must be worth its break

        self.rows = max(range(1, _MOST_ROWS + 1), key=size)
        self.along, self.across = scales(self.rows)
        self._stage, self._gap = stage, gap
        self._pitch = min(stage.height() / self.rows, road.width * self.across + 2 * gap)

    def place(self, position: np.ndarray, side: np.ndarray | float, row: int = 0) -> tuple[np.ndarray, ...]:
        x = self._stage.left() + position * self.along - row * self._stage.width()
        middle = self._stage.center().y() + (row + 0.5 - 0.5 * self.rows) * self._pitch - 0.25 * self._gap
        middle = int(middle) + 0.5  # that of a pixel, so that a thin road stays sharp
        return x, np.broadcast_to(middle + side * self.across, x.shape), np.zeros_like(x)


class Loop(Course):
    """A ring, as two straights and two bends, run clockwise from the start of the top straight."""

    def __init__(self, stage: QRectF, road: Road, per_length: int) -> None:
        height = max(min(stage.height(), stage.width()), 10.0)
        straight, ratio = max(stage.width() - height, 0.0), road.width * per_length / road.length
        breadth = min(ratio * (2 * straight + math.pi * height) / (1 + math.pi * ratio), 0.27 * height)
        self._radius = 0.5 * (height - breadth)
        # A short ring is drawn smaller, so that its vehicles keep their proportions.
        self._straight = min(straight, max(0.5 * _MOST_STRETCH * breadth / ratio - math.pi * self._radius, 0.0))
        self._half, self._centre = self._straight + math.pi * self._radius, stage.center()
        self.along, self.across = 2 * self._half / road.length, breadth / road.width

    def place(self, position: np.ndarray, side: np.ndarray | float, row: int = 0) -> tuple[np.ndarray, ...]:
        half, along = np.divmod(position * self.along, self._half)
        turn, flip = np.maximum(along - self._straight, 0) / self._radius, 1 - 2 * (half % 2)
        radius = self._radius - side * self.across
        x = np.minimum(along, self._straight) - self._straight / 2 + radius * np.sin(turn)
        return self._centre.x() + flip * x, self._centre.y() - flip * radius * np.cos(turn), turn + math.pi * half

    def squeeze(self, position: np.ndarray, side: np.ndarray) -> np.ndarray:
        along = position * self.along % self._half
        to_bend = np.minimum(along, self._straight - along)  # below 0 on a bend
        return 1 - np.clip(1.25 - to_bend / 30, 0, 1) * np.maximum(side * self.across / self._radius, 0)
