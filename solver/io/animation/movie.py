"""A run as a GIF: the road, each class's profiles, and space–time maps that fill as time passes."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from solver.io.animation.gif import GifWriter
from solver.io.animation.scene import Scene, palette
from solver.io.canvas import blank_figure
from solver.io.figures.sketch import AnimationSketch
from solver.io.files import write_whole
from solver.io.naming import title_of
from solver.scenario import Scenario

_INCHES = (8.0, 5.8)
_DPI = 120
_FRAMES_PER_CROSSING = 80  # of the road, by the fastest class
_FEWEST_FRAMES, _MOST_FRAMES = 150, 400
_MAP_SPANS = 150  # no more than a map has pixels, so that every row shows
_FRAME_MS = 40
_HOLD_MS = 1500  # on the last frame, before the loop starts again


def animation_sketch(scenario: Scenario) -> AnimationSketch:
    """An empty sketch, with frames close enough for the eye to follow a vehicle unless the run is long."""
    crossing = scenario.road.length / scenario.top_speed
    wanted = _FRAMES_PER_CROSSING * scenario.run.duration / crossing
    return AnimationSketch(scenario, round(min(max(wanted, _FEWEST_FRAMES), _MOST_FRAMES)), _MAP_SPANS)


def save_animation(sketch: AnimationSketch, path: str | Path, system: str, progress: Callable[[float], None]) -> None:
    """`progress` gets the fraction done after every frame; raising from it cancels, and writes nothing."""
    frames = sketch.snapshots
    # Where steps are longer than the sketch's spans, frames are missing and the others last longer.
    spans = np.maximum(np.rint(np.diff(frames.time) / sketch.interval), 1).astype(int)
    delays = [*(_FRAME_MS * spans).tolist(), _HOLD_MS]
    with write_whole(path) as file, blank_figure(*_INCHES, title_of(frames.scenario), _DPI) as figure:
        scene, gif = Scene(figure, sketch, system), GifWriter(file, palette(frames.scenario.classes))
        for index, delay in enumerate(delays):
            gif.add(scene.picture(index), delay)
            progress((index + 1) / len(delays))
        gif.finish()
