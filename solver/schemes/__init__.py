"""Numerical schemes, by the name that a scenario gives them."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from solver.scenario import Scenario
from solver.schemes import coupled_state, coupled_step, godunov, muscl, paper_state, paper_step, roe, upwind


class Scheme(NamedTuple):
    prepare: Callable[[Scenario], tuple[Any, list[str]]]  # the working arrays, and remarks on the start
    step: Callable[..., float]
    observe: Callable[..., None]
    method: Callable[..., Any]  # what sets this scheme apart; `step` receives it


_paper = partial(Scheme, paper_state.prepare, paper_step.step, paper_step.observe)
_coupled = (coupled_step.step, coupled_step.observe)

SCHEMES = {
    "roe": _paper(roe.fill_fluxes),
    "godunov": _paper(godunov.fill_fluxes),
    "muscl": Scheme(partial(coupled_state.prepare, stages=2), *_coupled, muscl.reconstruct),
    "upwind": Scheme(partial(coupled_state.prepare, stages=1), *_coupled, upwind.reconstruct),
}
