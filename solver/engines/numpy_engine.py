"""A program's time loop as plain Python, in which every loop over cells is one operation on arrays."""

from collections.abc import Callable
from functools import partial
from typing import Any

from solver.programs import LOOP, Program

Loop = Callable[..., Any]  # takes the arguments that follow a program's parts


def loop_of(program: Program) -> Loop:
    """The program's loop, ready at once."""
    loop: Loop = LOOP
    return partial(loop, *program.parts)
