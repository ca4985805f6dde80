"""The same jobs in PyClaw. It is no dependency of Hetaro: `pip install clawpack` builds it with gfortran."""

import contextlib
import logging
import tempfile

import numpy as np

with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, contextlib.chdir(folder):  # it opens a log
    from clawpack import pyclaw, riemann
logging.disable(logging.CRITICAL)


def _solution(solver, low, high, cells, equations, ends):
    solver.bc_lower[0] = solver.bc_upper[0] = ends
    solver.max_steps = 10**9
    domain = pyclaw.Domain(pyclaw.Dimension(low, high, cells, name="x"))
    return pyclaw.Solution(pyclaw.State(domain, equations), domain)


def shallow_water(cells, steps):
    """A job of first-order Fortran Roe steps on a ring; calling it returns the cell updates made."""
    solver = pyclaw.ClawSolver1D(riemann.shallow_roe_with_efix_1D)
    solver.order, solver.dt_variable, solver.dt_initial = 1, False, 0.25
    solution = _solution(solver, 0.0, float(cells), cells, 2, pyclaw.BC.periodic)
    solution.state.problem_data.update(grav=1.0, dry_tolerance=1e-3, sea_level=0.0)
    solution.q[0], solution.q[1] = np.where(np.arange(cells) % 40 < 20, 1.0, 2.0), 0.0
    solver.setup(solution)
    solver.dt = solver.dt_initial

    def job():
        solver.evolve_to_time(solution, steps * solver.dt_initial)
        return cells * solver.status["numsteps"]

    return job


def traffic():
    """PyClaw's traffic regression problem with its classic solver; calling it returns the density at t = 2."""
    solver = pyclaw.ClawSolver1D(riemann.traffic_1D)
    solution = _solution(solver, -1.0, 1.0, 500, 1, pyclaw.BC.extrap)
    solution.state.problem_data.update(efix=True, umax=1.0)
    solution.q[0] = np.where(solution.state.grid.p_centers[0] < 0, 0.75, 0.1)
    solver.setup(solution)
    solver.dt = solver.dt_initial

    def job():
        solver.evolve_to_time(solution, 2.0)
        return solution.q[0]

    return job
