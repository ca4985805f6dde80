"""What to simulate: declared once, validated and immutable."""

from solver.scenario.schema import CLASSES, Scenario

__all__ = ["CLASSES", "Scenario"]
