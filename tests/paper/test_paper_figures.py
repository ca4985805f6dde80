"""`hetaro paper`: every figure of the paper, each with the data that it shows."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from solver.cli import main
from solver.io.figures import paper

REFERENCE = np.genfromtxt(Path(__file__).parents[1] / "data/paper_cases.csv", delimiter=",", names=True, dtype=None)
CASES = ("free-20", "free-90", "congested-20", "congested-90")
FIELDS = [f"{name}_{column}" for name in ("motorcycle", "car") for column in ("density_veh_m", "speed_m_s")]


@pytest.fixture(scope="module")
def redrawn(tmp_path_factory):
    """The folder that the command wrote, and its figures."""
    folder, figures, render = tmp_path_factory.mktemp("paper") / "new" / "folder", [], paper.render
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(paper, "render", lambda figure, *rest: (figures.append(figure), render(figure, *rest)))
        assert main(["paper", "--out", str(folder), "--units", "traffic"], pytest.fail) == 0
    return folder, figures


def table(folder, number):
    (path,) = folder.glob(f"figure-{number}-*.csv")
    return np.genfromtxt(path, delimiter=",", names=True)


@pytest.mark.slow
def test_six_sharp_figures_have_the_papers_panels(redrawn):
    folder, figures = redrawn
    assert sorted(folder.iterdir()) == sorted(paper.paper_files(folder))
    assert [len(figure.axes) for figure in figures] == [3, 10, 10, 10, 10, 8]
    assert figures[3].axes[5].get_title("left") == "(f) Speed at 20 s"
    assert figures[5].axes[6].get_title() == "(g) Density of cars, δ = 90 %"
    for path in folder.glob("*.png"):
        with Image.open(path) as image:
            assert image.width == 2100 and np.asarray(image.convert("L")).min() == 0


@pytest.mark.slow
def test_figure_1_follows_the_papers_formulas(redrawn):
    data = table(redrawn[0], 1)
    share, total = data["motorcycle_share"], data["total_density_veh_m"]
    occupancy = total * (0.96 * share + 6.4 * (1 - share)) / 12
    bike, car = 11 * np.maximum(1 - occupancy / 0.85, 0), 13.8 * np.maximum(1 - occupancy / 0.74, 0)
    expected = bike, car, total * (share * bike + (1 - share) * car)
    columns = "motorcycle_speed_m_s", "car_speed_m_s", "total_flow_veh_s"
    for axes, column, values, scale in zip(redrawn[1][0].axes, columns, expected, (3.6, 3.6, 3600), strict=True):
        np.testing.assert_allclose(data[column], values, atol=1e-12)
        np.testing.assert_allclose(
            axes.lines[0].get_data(), [1000 * total[share == 0.2], scale * data[column][share == 0.2]]
        )


@pytest.mark.parametrize("case", CASES)
@pytest.mark.slow
def test_snapshots_and_their_curves_match_the_reference(redrawn, case):
    index = CASES.index(case) + 1
    data, expected = table(redrawn[0], index + 1), REFERENCE[REFERENCE["preset"] == f"paper-{case}"]
    for column in ("time_s", "x_m", *FIELDS):
        np.testing.assert_allclose(data[column], expected[column], rtol=0, atol=1e-9)
    for field, column in enumerate(FIELDS):
        curves = [axes.lines[field // 2].get_ydata() for axes in redrawn[1][index].axes[field % 2 :: 2]]
        np.testing.assert_allclose(np.ravel(curves), data[column] * (1000, 3.6)[field % 2])


@pytest.mark.slow
def test_the_surfaces_pass_through_the_snapshots(redrawn):
    data = table(redrawn[0], 6)
    assert len(data) == 2 * 241 * 40
    for share, number in ((0.2, 4), (0.9, 5)):
        rows = data[(data["motorcycle_share"] == share) & np.isin(data["time_s"], [0, 1, 20, 40, 60])]
        for column in FIELDS:
            np.testing.assert_array_equal(rows[column], table(redrawn[0], number)[column])


@pytest.mark.slow
def test_a_cancel_after_the_first_figure_leaves_the_folder_as_it_was(tmp_path):
    (old := tmp_path / "figure-1-equilibrium.svg").write_text("old")
    fractions = []

    def cancel(fraction):
        fractions.append(fraction)
        if list(tmp_path.glob(".figure-1*.csv.*")):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        paper.draw_paper(tmp_path, cancel, format="svg")
    assert list(tmp_path.iterdir()) == [old] and old.read_text() == "old"
    assert fractions == sorted(fractions) and 0 < fractions[-1] < 1


@pytest.mark.parametrize(
    ("out", "words"), [("file", "it is a file"), ("file/in", "file/in"), ("", "empty name"), (".", "is a folder")]
)
def test_a_bad_folder_is_refused_before_any_run(tmp_path, monkeypatch, capsys, out, words):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(paper, "Simulation", pytest.fail)
    Path("file").touch()
    Path("figure-6-surfaces.csv").mkdir()
    assert main(["paper", "--out", out], pytest.fail) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert words in message
