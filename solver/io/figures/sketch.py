"""What a picture needs of a run, in memory that grows with neither its duration nor its grid."""

import itertools
from dataclasses import replace

import numpy as np

from solver.analysis.edits import beside_edit
from solver.analysis.presence import drawn_field
from solver.inputs.profiles import Array
from solver.io.figures.plots import block_means, outline
from solver.io.figures.time_means import SPANS, TimeMeans, watch_interval
from solver.results import Frames, joined
from solver.scenario import Scenario

_WATCHES_PER_FRAME = 4  # so that an animation's frames are evenly spaced


class Sketch:
    """Keeps the rows of the maps, and the first and last frames. The run should be watched every `watch_every`."""

    def __init__(self, scenario: Scenario, map_spans: int = SPANS) -> None:
        self.watch_every = watch_interval(scenario.run.duration / map_spans)
        self._map_spans = map_spans
        self._ends: list[Frames] = []

    def add(self, batch: Frames) -> None:
        """Take in the next frames of the run."""
        if not len(batch):
            return
        if not self._ends:
            self._means = TimeMeans(batch, self._map_spans)
        self._means.add(batch)
        if len(ends := batch.take((batch.time == 0) | (batch.time == batch.scenario.run.duration))):
            self._ends.append(replace(ends, cells=ends.cells.astype("f4")))

    @property
    def means(self) -> Frames:
        """The rows of the maps."""
        return self._means.frames

    @property
    def ends(self) -> Frames:
        """The first frame and the last, with every cell."""
        return joined(self._ends)


class AnimationSketch(Sketch):
    """Also keeps the first frame in each of `spans` equal spans of time, and the last."""

    def __init__(self, scenario: Scenario, spans: int, map_spans: int) -> None:
        super().__init__(scenario, map_spans)
        self.interval = scenario.run.duration / spans
        self.watch_every = watch_interval(self.interval / _WATCHES_PER_FRAME)
        self.outlined = list(itertools.product(scenario.classes_that_count(), ("density", "speed")))
        # By frame: x, and the curves of `outlined`, in which a spike narrower than a pixel still shows.
        self.outlines: list[tuple[Array, Array]] = []
        self._snapshots: list[Frames] = []
        self._beside_edits: list[Frames] = []
        self._span = -1.0

    def add(self, batch: Frames) -> None:
        """Take in the next frames of the run."""
        if not len(batch):
            return
        super().add(batch)
        spans, last = np.floor(batch.time / self.interval + 1e-6), batch.time == batch.scenario.run.duration
        kept = batch.take((np.diff(spans, prepend=self._span) > 0) | last)
        self._span = spans[-1]
        if len(beside := batch.take(beside_edit(batch) | (batch.time == 0))):
            self._beside_edits.append(replace(beside, cells=block_means(beside.cells).astype("f4")))
        if len(kept):
            self._snapshots.append(replace(kept, cells=block_means(kept.cells).astype("f4")))
            x, curves = outline(
                kept.x, np.stack([drawn_field(kept, *each) for each in self.outlined], axis=1, dtype="f4")
            )
            self.outlines += [(x.astype("f4"), each) for each in curves]

    @property
    def beside_edits(self) -> Frames:
        """The start, and the frames on both sides of each edit, with the cells of `snapshots`."""
        return joined(self._beside_edits)

    @property
    def snapshots(self) -> Frames:
        """The frames that are kept. On a fine grid they have fewer cells than their scenario."""
        self._snapshots = [joined(self._snapshots)] if len(self._snapshots) > 1 else self._snapshots
        return self._snapshots[0]
