import numpy as np
import pytest
from PIL import Image
from PySide6.QtWidgets import QMessageBox
from user import wait, wait_until

import solver
from solver.cli import main


@pytest.mark.slow
def test_save_and_open_again_from_the_recent_files(launch, answers, tmp_path):
    user = launch()
    user.drag((20, 0.8), (100, 0.4))
    assert user.window.isWindowModified()
    answers.file = tmp_path / "mine"
    user.keys("Ctrl+S")
    assert solver.load(tmp_path / "mine.toml") == user.scenario
    assert not user.window.isWindowModified()
    user.window.close()

    again = launch()
    menu = again.window.files.recent_menu
    menu.aboutToShow.emit()
    menu.actions()[0].trigger()
    assert again.scenario == user.scenario
    assert again.window.windowTitle().startswith("mine")


@pytest.mark.slow
def test_a_bad_file_is_named_and_changes_nothing(user, answers, tmp_path):
    before, answers.file = user.scenario, tmp_path / "bad.toml"
    answers.file.write_text("[road]\nwidht = 3\n")
    user.keys("Ctrl+O")
    assert "road.width" in user.window.banner.text.text()
    assert user.scenario == before


@pytest.mark.slow
def test_unsaved_work_is_asked_about(user, answers, tmp_path):
    user.drag((20, 0.8), (100, 0.4))
    answers.button = QMessageBox.StandardButton.Cancel
    assert not user.window.close()
    answers.button, answers.file = QMessageBox.StandardButton.Save, tmp_path / "gone" / "mine.toml"
    assert not user.window.close()
    assert "folder does not exist" in user.window.banner.text.text()
    answers.file = tmp_path / "mine.toml"
    assert user.window.close()
    assert solver.load(answers.file) == user.scenario


@pytest.mark.slow
def test_the_window_and_the_command_write_the_same_csv(user, answers, tmp_path):
    user.drag((20, 0.8), (100, 0.0), (120, 0.0))
    solver.save(user.scenario, tmp_path / "drawn.toml")
    assert main(["run", str(tmp_path / "drawn.toml"), "--out", str(tmp_path / "command.csv")], None) == 0
    answers.file = tmp_path / "window.csv"
    user.keys("Ctrl+E")
    user.settle()
    assert answers.file.read_bytes() == (tmp_path / "command.csv").read_bytes()


@pytest.mark.slow
def test_one_frame_as_csv(user, answers, tmp_path):
    user.run_to_end()
    user.session.seek(3)
    answers.file = tmp_path / "frame.csv"
    user.window.exports.commands["frame"].trigger()
    user.settle()
    table = np.genfromtxt(answers.file, delimiter=",", names=True)
    assert set(table["time_s"]) == {3}
    assert np.array_equal(table["car_density_veh_m"], solver.simulate(user.scenario).car.density[3])


@pytest.mark.parametrize("kind", ["overview", "profiles", "map"])
@pytest.mark.slow
def test_figures_export_even_before_a_run(user, answers, tmp_path, kind):
    answers.file = tmp_path / "figure.png"
    user.window.exports.commands[kind].trigger()
    user.settle()
    with Image.open(answers.file) as image:
        assert image.info["dpi"] == pytest.approx((300, 300), abs=0.1)


@pytest.mark.slow
def test_a_failed_export_says_why(user, answers, tmp_path):
    answers.file = tmp_path / "gone" / "run.csv"
    user.keys("Ctrl+E")
    user.settle()
    assert "folder does not exist" in user.window.banner.text.text()


@pytest.mark.slow
def test_a_cancelled_export_leaves_the_old_file(launch, answers, tmp_path):
    user = launch(changes={"run.duration": 1e6})
    answers.file = tmp_path / "out" / "run.csv"
    answers.file.parent.mkdir()
    answers.file.write_text("old")
    user.keys("Ctrl+E")
    wait_until(lambda: any(task.title and task.fraction for task in user.session.background.tasks))
    user.click(user.window.status.cancel)
    wait_until(lambda: not any(task.title for task in user.session.background.tasks))
    assert [path.read_text() for path in answers.file.parent.iterdir()] == ["old"]


@pytest.mark.slow
def test_layout_and_choices_are_remembered(launch):
    user = launch()
    user.window.preferences.choose("units", "traffic")
    user.click(user.window.parameters.sections["Cars"].fold)
    user.window.stage.moveSplitter(330, 1)
    user.window.close()
    again = launch().window
    assert again.preferences["units"] == "traffic"
    assert again.parameters.sections["Cars"].fold.isChecked()
    assert again.parameters.width() == pytest.approx(user.window.parameters.width(), abs=2)


@pytest.mark.parametrize(
    "content",
    [
        b"\x00\xff\xfe[[[",
        b"[General]\nunits=@ByteArray(si)\ntheme=@Rect(1 2 3 4)\n",
        b"[General]\nunits=3,4\nrecent=@Variant(\\0\\0\\0\\x7f)\n[layout]\npanel=@ByteArray(zz)\nwindow=7\n",
    ],
)
@pytest.mark.slow
def test_damaged_settings_do_not_stop_the_launch(launch, tmp_path, content):
    (tmp_path / "settings").mkdir()
    (tmp_path / "settings" / "hetaro.ini").write_bytes(content)
    window = launch().window
    assert window.isVisible()
    assert window.preferences["units"] == "si"


@pytest.mark.slow
def test_unsaved_work_is_offered_after_a_crash_but_not_from_a_living_window(launch, tmp_path):
    first = launch()
    first.drag((20, 0.8), (100, 0.4))
    folder = tmp_path / "settings" / "unsaved"
    wait_until(lambda: list(folder.glob("*.toml")))
    assert not launch().window.banner.messages
    draft = next(folder.glob("*.toml"))
    left_behind = draft.read_bytes()
    first.window.close()
    assert not list(folder.iterdir())

    draft.write_bytes(left_behind)
    after = launch()
    after.click(after.window.banner.button)
    wait(10)
    assert after.scenario == first.scenario
    assert after.window.isWindowModified()
