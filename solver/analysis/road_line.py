"""The road's line through trajectories that lie in a plane or on the globe."""

import math
from typing import NamedTuple

import numpy as np

from solver.inputs.profiles import Array

_RADIUS, _ECCENTRICITY_SQUARED = 6_378_137.0, 6.69437999014e-3  # WGS 84


class LocalPlane(NamedTuple):
    """Metres east and north of a point. Over 5 km, lengths are right to about one part in a thousand."""

    latitude: float
    longitude: float

    def _metres_per_degree(self) -> tuple[float, float]:
        angle = math.radians(self.latitude)
        flattening = 1 - _ECCENTRICITY_SQUARED * math.sin(angle) ** 2
        across = math.radians(_RADIUS) / math.sqrt(flattening)
        return across * math.cos(angle), across * (1 - _ECCENTRICITY_SQUARED) / flattening

    def metres(self, latitude: Array, longitude: Array) -> tuple[Array, Array]:
        east, north = self._metres_per_degree()
        return (longitude - self.longitude) * east, (latitude - self.latitude) * north

    def degrees(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Latitude and longitude."""
        east, north = self._metres_per_degree()
        return self.latitude + y / north, self.longitude + x / east


class RoadLine:
    """Straight legs through `points`, an array of [point, x or y] in metres, in the direction of travel."""

    def __init__(self, points: Array) -> None:
        self.points = points
        self._lengths = np.hypot(*np.diff(points, axis=0).T)
        self._directions = np.diff(points, axis=0) / self._lengths[:, None]
        self.length = float(self._lengths.sum())

    @property
    def origin(self) -> float:
        """Where the line starts in the file's own measure, if it runs along an axis; otherwise 0."""
        along_axis = len(self._lengths) == 1 and self._directions.max() == 1
        return float(self.points[0] @ self._directions[0]) if along_axis else 0.0

    def locate(self, x: Array, y: Array) -> tuple[Array, Array]:
        """How far along the line each point is, and how far to its left. The first and last legs go on for ever."""
        along, aside, nearest = np.zeros(len(x)), np.zeros(len(x)), np.full(len(x), np.inf)
        before, last = 0.0, len(self._lengths) - 1
        for leg, (length, (east, north)) in enumerate(zip(self._lengths, self._directions, strict=True)):
            dx, dy = x - self.points[leg, 0], y - self.points[leg, 1]
            ahead, left = dx * east + dy * north, dy * east - dx * north
            if last == 0:
                return ahead, left
            foot = np.clip(ahead, 0 if leg else -np.inf, length if leg < last else np.inf)
            distance = np.hypot(ahead - np.clip(ahead, 0, length), left)
            nearer = distance < nearest
            nearest[nearer], along[nearer] = distance[nearer], before + foot[nearer]
            aside[nearer] = np.copysign(np.hypot(ahead - foot, left), left)[nearer]
            before += length
        return along, aside
