import io

import numpy as np
import pytest
from PIL import Image, ImageColor, ImageSequence

import solver
from solver import style
from solver.cli import main
from solver.io.animation import animation_sketch, movie, save_animation
from solver.io.animation.gif import GifWriter
from solver.io.figures.marks import SIGNAL_GREEN as GREEN
from solver.io.figures.marks import SIGNAL_RED
from solver.io.vehicle_shapes import ASPHALT
from solver.simulation import first_frame


def read(file):
    with Image.open(file) as gif:
        assert gif.info["loop"] == 0
        frames = [(np.asarray(each.convert("RGB")), each.info["duration"]) for each in ImageSequence.Iterator(gif)]
    return zip(*frames, strict=True)


def where(picture, colour):
    return (picture == ImageColor.getrgb(colour)).all(axis=-1)


def shows(road, name):
    """Where a class's colour covers most of a pixel of the asphalt."""
    ground, ink = (np.array(ImageColor.getrgb(each)) for each in (ASPHALT, style.CLASS_COLOURS[name]))
    return np.any([(np.abs(road - ground - part * (ink - ground)) < 2).all(axis=-1) for part in (2 / 3, 1)], axis=0)


def test_frames_read_back_exactly_though_only_their_changes_are_stored():
    random, file = np.random.default_rng(0), io.BytesIO()
    colours = random.integers(256, size=(255, 3), dtype=np.uint8)
    gif, entries, pictures = GifWriter(file, colours), random.integers(255, size=(30, 40)), []
    for step in range(12):
        row, column = random.integers(25, size=2)
        if step != 5:  # one frame in which nothing moves
            entries[row : row + 9, column : column + 9] = random.integers(3, size=1 if step % 2 else 9)
        pictures.append(colours[entries])
        gif.add(np.dstack([pictures[-1], np.full(entries.shape, 255, np.uint8)]), 10 * (step + 2))
    gif.finish()
    shown, delays = read(file)
    np.testing.assert_array_equal(shown, pictures)
    assert delays == tuple(range(20, 140, 10))


@pytest.fixture(scope="module")
def filtering(tmp_path_factory):
    """The command's GIF of the red light, with a frame every 5 s."""
    path = tmp_path_factory.mktemp("gif") / "run.GIF"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(movie, "_MOST_FRAMES", 11)
        assert main(["run", "red-light-filtering", "--set", "run.cells=100", "--figure", str(path)], pytest.fail) == 0
    return tuple(read(path))


def road_of(picture):
    asphalt = where(picture, ASPHALT)
    rows = np.flatnonzero(asphalt.sum(axis=1) > 100)
    columns = np.flatnonzero(asphalt[rows[0] : rows[-1]].any(axis=0))
    return picture[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]


@pytest.mark.slow
def test_time_runs_evenly_and_the_last_frame_is_held(filtering):
    assert filtering[1] == (40,) * 11 + (1500,)


def test_the_road_shows_motorcycles_gathering_at_the_red_light(filtering):
    red, green = road_of(filtering[0][7]), road_of(filtering[0][10])  # 35 s and 50 s
    x = np.linspace(0, 200, red.shape[1])
    assert x[where(red, SIGNAL_RED).any(axis=0)].mean() == pytest.approx(150, abs=0.5)
    assert where(green, GREEN).any() and not where(green, SIGNAL_RED).any()
    bikes, cars = (shows(red, name).sum(axis=0) for name in ("motorcycle", "car"))
    assert not (bikes + cars)[x > 150.5].any() and where(green, style.CLASS_COLOURS["car"])[:, x > 160].any()
    front, back = (x > 132) & (x < 148), (x > 102) & (x < 118)
    assert bikes[front].sum() / bikes[back].sum() == pytest.approx(1.945 / 0.570, rel=0.2)  # the exact queue states
    assert cars[front].sum() / cars[back].sum() == pytest.approx(1, rel=0.1)


def test_the_maps_fill_in_step_with_time(filtering):
    unfilled = np.array([where(each[-280:], "#f0f0f0").sum() for each in filtering[0]])
    np.testing.assert_allclose(unfilled / unfilled[0], np.linspace(1, 0, 12), atol=0.02)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "changes",
    [
        {"initial.total_density": 0},
        {"motorcycle_share": 1, "run.cells": 4},
        {"road.length": 50_000, "run.cells": 50_000, "road.width": 3},
    ],
)
@pytest.mark.slow
def test_odd_roads_are_drawn(tmp_path, changes):
    scenario = solver.load("paper-free-20", {**changes, "run.duration": 0.05})
    sketch = animation_sketch(scenario)
    sketch.add(solver.simulate(scenario))
    save_animation(sketch, tmp_path / "a.gif", "traffic", lambda _: None)
    (_, last), _ = read(tmp_path / "a.gif")
    start = first_frame(scenario)
    for name in ("motorcycle", "car"):
        assert shows(road_of(last), name).any() == start.field(name, "density").any()
