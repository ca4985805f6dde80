"""Telling a measured day from the tables that go into the scenario."""

from collections.abc import Callable, Sequence
from pathlib import Path

from solver import ScenarioError
from solver.io.tables.detectors.reading import DETECTORS
from solver.io.tables.inflow import INFLOW
from solver.io.tables.profile import PROFILE
from solver.io.tables.table import Table, read
from solver.io.tables.vocabulary import plain


def is_detector_day(tables: Sequence[Table]) -> bool:
    """Whether it has speeds over time at several positions, and is not what a run of Hetaro exports."""
    for original in tables:
        if not DETECTORS.fits(original) or any(name.endswith("_flow_veh_s") for name in original.names):
            continue
        table, found = DETECTORS.arrange(original), DETECTORS.recognised(original)
        if "position" not in found or "location" in plain(table.names[found["position"][0]]):
            continue  # counts at several sites
        times, places = (len(set(table.column(found[role][0])) - {""}) for role in ("time", "position"))
        if places > 1 and times > (places if PROFILE.fits(original) else 2):  # a profile has few frames
            return True
    return False


def is_trajectories(path: Path, pause: Callable[[], None]) -> bool:
    """A video tracker's log, whose positions may be pixels, is counted as an inflow if it can be."""
    from solver.io.trajectories.reading import holds_trajectories

    if not holds_trajectories(path):
        return False
    try:
        return holds_trajectories(path, beyond_doubt=True) or not any(map(INFLOW.fits, read(path, pause)))
    except ScenarioError:
        return True
