"""Progress on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

_BAR = "{percentage:3.0f}%|{bar}| [{elapsed}<{remaining}]"


@contextmanager
def progress_bar() -> Iterator[Callable[[float], None]]:
    """A function to call with the fraction done."""
    bar = None

    def progress(fraction: float) -> None:
        nonlocal bar
        if bar is None:  # only once the work has begun, so that a refusal is the only output
            interval = 0.1 if sys.stderr.isatty() else 10.0  # a log needs few lines
            bar = tqdm(total=1.0, bar_format=_BAR, file=sys.stderr, mininterval=interval, miniters=0)
        bar.n = fraction
        bar.update(0)

    try:
        yield progress
    finally:
        if bar is not None:
            bar.close()
