"""How a window asks the threads of a study to leave it the interpreter while it paints."""

from collections.abc import Callable
from contextvars import ContextVar

# Set it in the thread that starts the study. Each of the study's threads calls it before a run and between batches.
GIVE_WAY: ContextVar[Callable[[], None]] = ContextVar("give_way", default=lambda: None)
