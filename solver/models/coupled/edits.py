"""Putting an edit into a run of the coupled model."""

import numpy as np

from solver.elements.edit import Edit
from solver.models.coupled.state import Work, set_deficit
from solver.problem import Problem


def apply(problem: Problem, edit: Edit, work: Work, slot: int) -> list[str]:
    """Returns warnings. A class that is left alone keeps its w, so its speed follows the new occupancy at once."""
    remarks: list[str] = []
    cells, areas = edit.cells(problem.grid), np.array([[each.area] for each in problem.vehicles.values()])
    density, width = work.density[slot, :, 1 : len(work.width) - 1][:, cells], work.width[1:-1][cells]
    given = {
        k: values[cells]
        for k, name in enumerate(problem.classes)
        if (values := problem.density_in(edit, name)) is not None
    }
    density[list(given)] = 0.0
    room = np.maximum(work.full_occupancy - (areas * density).sum(axis=0) / width, 0.0)
    wanted = np.sum([areas[k] * values for k, values in given.items()], axis=0) / width
    over = wanted > room + 1e-12
    for k, values in given.items():
        density[k] = values * np.divide(room, wanted, out=np.ones_like(room), where=over)
    if over.any():
        left_out = sum((values - density[k]).sum() for k, values in given.items()) * problem.cell_size
        remarks.append(
            f"The edit at t = {edit.time:g} s does not fit among the other classes from {edit.start:g} m to "
            f"{edit.end:g} m, so {left_out:.3g} of its vehicles are left out."
        )
    for k, name in enumerate(problem.classes):
        if k in given or edit.value(f"{name}_speed") is not None:
            capped = set_deficit(problem, work, slot, name, problem.speed_in(edit, name), cells)
            remarks += [f"At t = {edit.time:g} s, the edit's {text}" for text in capped]
    return remarks
