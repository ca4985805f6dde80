"""A detector: counts, flows and speeds at one place."""

from solver.elements.element import Gauge


class Detector(Gauge):
    icon, shortcut = "detector", "D"
