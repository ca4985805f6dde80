"""Shocks, found in the frames of a run and followed through them. docs/models.md gives the method."""

from solver.analysis.shocks.finder import Shock, find_shocks

__all__ = ["Shock", "find_shocks"]
