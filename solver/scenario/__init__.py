"""What to simulate: declared once, validated and immutable."""

from solver.inputs.vehicles import BASE_CLASSES as CLASSES
from solver.scenario.scenario import Scenario, build

__all__ = ["CLASSES", "Scenario", "build"]
