from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib import font_manager
from matplotlib.figure import Figure
from PIL import Image, ImageColor

import solver
from solver import style
from solver.io.figures import save_figure
from solver.io.figures.marks import SIGNAL_GREEN, SIGNAL_RED
from solver.io.figures.overlays import Overlay
from solver.io.figures.plots import map_image
from solver.io.lettering import lettering, title_warnings
from solver.simulation import first_frame

TITLE = r"From $5 to $\nonsense{ <b>&"


@pytest.fixture(scope="module")
def result():
    return solver.simulate(
        solver.load(Path(__file__).parents[1] / "data" / "every_key_format_1.toml", {"title": TITLE})
    )


@pytest.fixture
def drawn(monkeypatch, tmp_path):
    """Returns the figure that save_figure would have saved."""
    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: figures.append(figure))

    def draw(frames, **options):
        save_figure(frames, tmp_path / "f.png", **options)
        return figures.pop()

    return draw


@pytest.mark.slow
def test_a_png_from_a_worker_thread_is_sharp_and_shows_both_classes(result, tmp_path):
    with ThreadPoolExecutor(1) as pool:
        pool.submit(save_figure, result, tmp_path / "f.PNG").result()
    with Image.open(tmp_path / "f.PNG") as image:
        assert image.info["dpi"] == pytest.approx((300, 300), abs=0.01)
        plots = np.asarray(image.convert("RGB"))[: image.height // 2]
    for colour in style.CLASS_COLOURS.values():
        assert (plots == ImageColor.getrgb(colour)).all(axis=-1).sum() > 1000


@pytest.mark.parametrize(("suffix", "mark"), [("pdf", b"/FontFile2"), ("svg", b"<svg")])
@pytest.mark.slow
def test_vector_formats_of_one_frame(result, tmp_path, suffix, mark):
    save_figure(result.take([3]), tmp_path / f"f.{suffix}", kind="map", quantity="occupancy")
    assert mark in (tmp_path / f"f.{suffix}").read_bytes()


def test_the_overview_is_labelled_in_the_chosen_units(result, drawn):
    figure = drawn(result, system="traffic", time=2.1)
    density, speed, *_ = figure.axes
    assert figure.get_suptitle() == TITLE
    assert (density.get_ylabel(), speed.get_ylabel()) == ("Density (veh/km)", "Speed (km/h)")
    assert speed.get_title("left") == "(b) Speed at t = 2 s"
    lines = {line.get_label(): line.get_ydata() for line in speed.lines}
    np.testing.assert_allclose(lines["Cars"], 3.6 * result.car.speed[4])
    np.testing.assert_allclose(lines["Cars at t = 0 s"], 3.6 * result.car.speed[0])
    marks = {"Detector", "Narrowing"}
    assert {text.get_text() for text in figure.legends[0].get_texts()} > {"Motorcycles", "Signal, red", *marks}
    plots = [axes for axes in figure.axes if axes.get_xlabel() == style.POSITION_LABEL]
    assert [marks <= set(axes.get_legend_handles_labels()[1]) for axes in plots] == [True] * 4


def test_a_map_has_time_upwards_and_red_phases(result, drawn):
    axes, bar = drawn(result, kind="map", name="motorcycle", quantity="flow").axes
    assert (axes.get_xlim(), axes.get_ylim(), bar.get_ylabel()) == ((0, 300), (0, 6), "Flow (veh/s)")
    assert axes.images[0].origin == "lower"
    np.testing.assert_array_equal(axes.images[0].get_array()[[0, -1]], result.motorcycle.flow[[0, -1]].astype("f4"))
    assert np.array(axes.collections[0].get_segments()).tolist() == [[[200, 1], [200, 3]]]


def test_uneven_frames_keep_their_place_in_time(result):
    image = map_image(result.take([0, 2, 12]), "car", "speed")  # at 0, 1 and 6 s
    parts = [(image == result.car.speed[frame].astype("f4")).all(axis=1).mean() for frame in (0, 2, 12)]
    assert parts == pytest.approx([0.5 / 6, 3 / 6, 2.5 / 6], abs=1e-3)


def test_a_spike_in_a_fine_grid_still_shows(drawn):
    frames = first_frame(solver.load("paper-free-20", {"run.cells": 100_000}))
    frames = replace(frames, cells=frames.cells.astype(np.float32))
    frames.motorcycle.density[0, 54_321] = 5
    x, density = drawn(frames).axes[0].lines[0].get_data()
    assert len(x) <= 4000 and density.max() == 5
    assert x[density.argmax()] == pytest.approx(108.64, abs=0.1)
    assert map_image(frames, "car", "density").mean() == pytest.approx(frames.car.density.mean(dtype=float))


@pytest.mark.parametrize("option", ["kind", "system", "name", "quantity"])
def test_an_unknown_choice_lists_the_known_ones(result, tmp_path, option):
    with pytest.raises(solver.HetaroError, match=rf"{option}: must be \w+ or \w+"):
        save_figure(result, tmp_path / "f.png", **{option: "bus"})


def titled(result, title):
    return replace(result, scenario=result.scenario.updated({"title": title}))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("listed", [True, False])
@pytest.mark.slow
def test_a_title_finds_another_font_even_one_installed_since_matplotlib_looked(result, tmp_path, monkeypatch, listed):
    # Only STIX, which comes with matplotlib, stands beside the usual font. It has the kana の, which that lacks.
    fonts = font_manager.fontManager.ttflist
    stix = [font for font in fonts if font.name == "STIXGeneral"]
    usual = [font for font in fonts if font.name == "DejaVu Sans"]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", usual + stix * listed)
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [font.fname for font in stix])
    assert lettering("Ώρα の час", 70) == ("Ώρα の час", ["DejaVu Sans", "STIXGeneral"], "")
    assert title_warnings("の") == []
    save_figure(titled(result, "の"), tmp_path / "f.pdf", kind="map")
    assert b"STIXGeneral" in (tmp_path / "f.pdf").read_bytes()


@pytest.mark.filterwarnings("error")
def test_a_letter_that_no_font_has_gets_one_plain_warning(result, tmp_path):
    title = "Road \U00018b00\U00018b01"
    save_figure(titled(result, title), tmp_path / "f.svg", kind="map")
    (warning,) = title_warnings(title)
    assert "U+18B00" in warning and "Road □□" in (tmp_path / "f.svg").read_text(encoding="utf-8")


def test_control_characters_go_but_joiners_stay():
    assert lettering("a\x00\tb\nمی\u200cرود", 70).text == "a b می\u200cرود"


def test_a_wide_title_stays_on_the_page(result, drawn):
    figure = drawn(titled(result, "W" * 190), kind="map")
    box = figure.texts[0].get_window_extent()
    assert 0.9 * figure.bbox.width < box.width < figure.bbox.width


@pytest.mark.parametrize("suffix", ["pdf", "svg"])
@pytest.mark.slow
def test_the_same_run_gives_the_same_file(result, tmp_path, suffix):
    for name in "ab":
        save_figure(result, tmp_path / f"{name}.{suffix}", kind="profiles")
    first, second = (path.read_bytes() for path in tmp_path.iterdir())
    assert first == second and b"CreationDate" not in first


def test_a_cancel_in_mid_drawing_writes_nothing(result, tmp_path):
    calls = []

    def cancel():
        calls.append(1)
        if len(calls) == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        save_figure(result, tmp_path / "f.png", pause=cancel)
    assert not list(tmp_path.iterdir())


def test_svg_text_stays_text_and_names_the_scheme_and_cells(tmp_path):
    save_figure(first_frame(solver.load("paper-free-20")), tmp_path / "f.svg", kind="map")
    text = (tmp_path / "f.svg").read_text()
    assert ">Position (m)</text>" in text and "Roe scheme, 40 cells of 5 m</text>" in text


@pytest.mark.parametrize("kind", ["profiles", "overview"])
@pytest.mark.slow
def test_a_legend_with_long_labels_fits(result, drawn, kind):
    labels = ["Pinned: " + ", ".join(["motorcycle relaxation time 2.5 s"] * 6), "800 cells", "1,600 cells", "Exact"]
    overlays = [Overlay(label, "density", "car", result.x, result.car.density[0]) for label in labels]
    figure = drawn(result, kind=kind, overlays=overlays)
    figure.draw_without_rendering()
    (legend,) = figure.legends
    box = legend.get_window_extent()
    assert {" ".join(text.get_text().split()) for text in legend.get_texts()} >= set(labels)
    assert box.x0 >= 0 and box.x1 <= figure.bbox.x1 and 0 <= box.y0 < box.y1 < min(a.bbox.y0 for a in figure.axes)
    assert figure.axes[0].bbox.height > figure.dpi


def test_a_signal_has_its_colour_and_a_zoom_leaves_out_what_is_beyond(drawn):
    run = solver.simulate(solver.load("signalised-street", {"run.duration": 25, "run.cells": 20}))

    def signals(**options):
        axes = drawn(run, kind="profiles", **options).axes[0]
        return [(line.get_color(), line.get_linestyle()) for line in axes.lines if "Signal" in line.get_label()]

    assert signals(time=10) == [(SIGNAL_GREEN, "--")] and signals(time=25) == [(SIGNAL_RED, "-")]
    assert signals(stretch=(0, 100)) == []


def test_a_spike_is_marked_and_flattens_nothing(drawn):
    start = first_frame(solver.load("paper-free-20", {"run.cells": 400, "initial.total_density": 0.25}))
    start.car.density[0, 100] = 6.0
    density, _, motorcycles, _, cars, _ = drawn(start).axes
    assert density.get_ylim()[1] < 0.4 and [text.get_text() for text in density.texts] == ["up to 6"]
    image = cars.images[0]
    assert image.get_clim() == pytest.approx((0, 0.3)) and "up to 6" in image.colorbar.ax.get_ylabel()
    assert (image.colorbar.extend, motorcycles.images[0].colorbar.extend) == ("max", "neither")
    assert drawn(start, cut_spikes=False).axes[0].get_ylim()[1] > 6
