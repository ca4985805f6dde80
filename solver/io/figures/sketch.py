"""What a picture needs of a run, in memory that grows with neither its duration nor its grid."""

from dataclasses import replace

import numpy as np

from solver.io.figures.plots import block_means, outline
from solver.results import Frames, joined
from solver.scenario import Scenario
from solver.scenario.profiles import Array


class Sketch:
    """Keeps the first frame in each of `spans` equal spans of time, and the last, averaged down to page width.

    With `outlines` it also keeps their curves, in which a spike narrower than a pixel still shows.
    """

    def __init__(self, scenario: Scenario, spans: int, outlines: bool = False) -> None:
        self.interval = scenario.run.duration / spans
        self.outlines: list[tuple[Array, Array]] = []  # by frame: x, and the fields laid out as in Frames.cells
        self._outlined = outlines
        self._means: list[Frames] = []
        self._ends: list[Frames] = []
        self._span = -1.0

    def add(self, batch: Frames) -> None:
        if not len(batch):
            return
        spans, last = np.floor(batch.time / self.interval + 1e-6), batch.time == batch.scenario.run.duration
        kept = batch.take((np.diff(spans, prepend=self._span) > 0) | last)
        self._span = spans[-1]
        if len(kept):
            self._means.append(replace(kept, cells=block_means(kept.cells).astype("f4")))
        if len(kept) and self._outlined:
            x, curves = outline(kept.x, kept.cells.astype("f4"))
            self.outlines += [(x.astype("f4"), each) for each in curves]
        if len(ends := batch.take((batch.time == 0) | last)):
            self._ends.append(replace(ends, cells=ends.cells.astype("f4")))

    @property
    def means(self) -> Frames:
        """On a fine grid, these have fewer cells than their scenario."""
        self._means = [joined(self._means)] if len(self._means) > 1 else self._means
        return self._means[0]

    @property
    def ends(self) -> Frames:
        """The first frame and the last, with every cell."""
        return joined(self._ends)
