"""From a dropped file to a scored replay, and on to an ordinary scenario."""

import csv
import gzip

import numpy as np
import pytest
from measured_days import crossroads, detectors
from PySide6.QtCore import QEvent, QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QGuiApplication, QImage, QMouseEvent
from PySide6.QtWidgets import QApplication, QMessageBox
from user import LEFT, NO_KEYS, wait

import solver
from hetaro_gui.imports.preview import PreviewDialog
from solver.io.tables.detectors.reading import DETECTORS
from solver.io.trajectories import reading, stream

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::DeprecationWarning")]


def drop(user, path, text, target=None, settle=True):
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    for kind, place in ((QDragEnterEvent, QPoint(50, 50)), (QDropEvent, QPointF(50, 50))):
        QApplication.sendEvent(target or user.window, kind(place, Qt.CopyAction, data, LEFT, NO_KEYS))
    if settle:
        wait(20)
        user.settle()
    return user.window.replays.dialog


def test_detectors_are_calibrated_replayed_exported_and_continued(
    user, tmp_path, answers, compile_programs, monkeypatch
):
    compile_programs("muscl-triangular")
    monkeypatch.setenv("HETARO_ENGINE", "auto")
    before = user.scenario
    dialog = drop(user, tmp_path / "monday.csv", detectors())
    study = dialog.study
    assert dialog.isVisible() and user.scenario == before and list(study.day.positions) == [0, 50, 100]
    user.click(dialog.next_button)
    assert not dialog.next_button.isEnabled() and dialog.calibration.prompt.isVisible()
    user.type_into(dialog.calibration.width_edit, "wide")
    user.click(dialog.calibration.run_button)
    assert "road.width" in dialog.fault.text() and study.task is None
    user.type_into(dialog.calibration.width_edit, "7")
    user.click(dialog.calibration.run_button)
    assert dialog.progress.isVisible() and not dialog.fault.isVisible()
    user.settle()
    assert study.calibration.scenario.road.width == 7 and not dialog.calibration.prompt.isVisible()
    assert study.calibration.scenario.car.wave_speed == pytest.approx(5, rel=0.2)
    assert "assumed" not in dialog.calibration.notes.toPlainText()
    assert "cannot determine the car max speed" in dialog.calibration.notes.toPlainText()

    drop(user, tmp_path / "tuesday.csv", detectors(later=9), dialog)
    user.click(dialog.next_button)
    user.settle()
    page, expected = dialog.replay, solver.replay(study.day, study.calibration.scenario)
    score = expected.scores["car"]["speed"]
    per_si = user.window.preferences.unit("speed").per_si
    assert [row[1] for row in page.table.texts()[:3]] == [f"{each * per_si:.2f}" for each in score[:3]]
    assert page.verdict.text() == expected.verdict(user.window.preferences["units"])
    assert min(each.area().height() for each in (*page.maps, page.series)) > 100
    user.click(page.maps[2].viewport(), page.maps[2].to_pixel(95, 31).toPoint())
    assert page.place.currentText() == "100 m (fed)" and "30 s" in dialog.moment_button.text()
    np.testing.assert_allclose(page.curves["measured"].yData, study.day.speed["car"][:, 2] * per_si)
    at = page.maps[0].to_pixel(50, 4.5)  # sent directly, since without a screen the main window lies on top
    QApplication.sendEvent(
        page.maps[0].viewport(), QMouseEvent(QEvent.MouseMove, at, at, Qt.NoButton, Qt.NoButton, NO_KEYS)
    )
    assert "50 m · t = 3 s · measured" in dialog.status.text()
    user.turn_wheel(page.maps[0], page.maps[0].area().center().toPoint(), 2)
    np.testing.assert_allclose(page.maps[2].box.viewRange(), page.maps[0].box.viewRange())
    assert page.maps[2].box.viewRange()[1][0] > 0

    user.click(dialog.copy_button)
    copied = QGuiApplication.clipboard().mimeData()
    assert copied.hasImage() and "Adaptive smoothing\t" in copied.text()
    QGuiApplication.clipboard().clear()
    answers.button = QMessageBox.StandardButton.No
    assert not user.window.close() and "calibration of the measured day is not exported" in answers.questions[-1]
    answers.file = tmp_path / "gone" / "f.toml"
    dialog.outputs.commands["scenario"].trigger()
    dialog.close()
    user.settle()
    assert "folder does not exist" in user.window.banner.text.text() and user.window.replays.losses()
    user.click(user.window.banner.button)
    answers.button = QMessageBox.StandardButton.Discard
    files = {"seen": "seen.png", "figure": "all.svg", "values": "values.csv", "scores": "e.csv", "scenario": "f.toml"}
    for command, name in files.items():
        answers.file = tmp_path / name
        dialog.outputs.commands[command].trigger()
        user.settle()
    assert QImage(str(tmp_path / "seen.png")).width() > 1500 and (tmp_path / "all.svg").stat().st_size
    assert solver.load(tmp_path / "f.toml") == study.calibration.scenario and not user.window.replays.losses()
    values = list(csv.DictReader((tmp_path / "values.csv").open()))
    assert float(values[4]["simulated_car_speed_m_s"]) == pytest.approx(expected.simulated.speed["car"][1, 1])
    answers.file = tmp_path / "monday.csv"
    dialog.outputs.commands["values"].trigger()
    user.settle()
    assert "would replace the input" in dialog.fault.text() and answers.file.read_text() == detectors()

    dialog.what_if[True].trigger()
    user.settle()
    assert user.scenario == solver.scenario_from(study.day, 30, study.calibration.scenario)
    assert user.window.document.modified and user.window.parameters.ends.fields["outflow"].isVisible()


def test_the_road_is_drawn_over_the_tracks(user, tmp_path):
    dialog = drop(user, tmp_path / "drone.csv.gz", gzip.compress(crossroads().encode()))
    form, study = dialog.measured.tracks, dialog.study
    assert "Draw the road" in dialog.request.text() and "“T9”" in dialog.request.text()
    assert not dialog.next_button.isEnabled() and not dialog.steps.isTabEnabled(2)
    user.choose(form.classes["T9"], "bus")
    user.drag_on(form.plot, (10, 100), (90, 100), (190, 100))
    user.settle()
    assert study.day.classes == ("car",) and "10 crossing it" in dialog.measured.notes.toPlainText()
    assert np.nanmean(study.day.speed["car"]) == pytest.approx(10, rel=1e-3)

    drawn = form.fields["line"].text()
    user.click(form.plot.viewport(), form.plot.to_pixel(30, 30).toPoint())  # a click draws nothing
    assert form.fields["line"].text() == drawn and study.day
    user.click(form.reverse)
    user.settle()
    assert study.day is None and "10 running the other way" in dialog.fault.text()

    user.type_into(form.fields["line"], "100,0 100,200")
    user.type_into(form.fields["cell_length"], "50")
    user.settle()
    assert study.day.classes == ("bus",) and list(study.day.positions) == [0, 50, 100, 150]
    user.drag_on(form.plot, (100, 100), (140, 100))  # its middle becomes a bend
    user.settle()
    np.testing.assert_allclose(form.plot.points, [[100, 0], [140, 100], [100, 200]], atol=2)
    user.drag_on(form.plot, (140, 100), (100, 200))
    user.settle()
    assert form.fields["line"].text() == "100,0 100,200"
    user.type_into(form.fields["interval"], "soon")
    user.settle()
    assert "interval must be a number" in dialog.fault.text()


def test_what_the_file_leaves_open_is_asked_in_place(user, tmp_path, answers):
    rows = [f"{number},{frame + 20 * number},{4 * frame}" for number in range(5) for frame in range(0, 200, 5)]
    (path := tmp_path / "video.csv").write_text("\n".join(["track_id,frame,x (px)", *rows]))
    answers.file = path
    user.window.replays.command.trigger()
    user.settle()
    dialog = user.window.replays.dialog
    form = dialog.measured.tracks
    assert "frames" in dialog.request.text() and "pixels" in dialog.request.text()
    assert form.fields["time_unit"].isVisible()
    user.type_into(form.fields["time_unit"], "25fps")
    user.type_into(form.fields["position_unit"], "0.1m")
    user.settle()
    assert np.nanmean(dialog.study.day.speed["car"]) == pytest.approx(10)


def test_reading_can_be_cancelled_and_started_again(user, tmp_path, monkeypatch):
    dialog = drop(user, tmp_path / "first.csv", detectors())
    monkeypatch.setattr(stream, "BLOCK", 30)
    monkeypatch.setattr(reading, "HEAD", 500)
    (path := tmp_path / "long.csv").write_text(crossroads())
    dialog.open_day(path)
    user.click(dialog.stop_button)
    user.settle()
    assert dialog.study.source is None and "cancelled" in dialog.request.text() and not dialog.progress.isVisible()
    user.click(dialog.stop_button)
    user.settle()
    assert dialog.study.source.tracks.vehicles["Car"] == 10


@pytest.mark.parametrize(
    "text",
    [
        "x (m),car density (veh/m),car speed (m/s)\n0,0.1,5\n100,0.2,4\n200,0.1,5",
        "time (s),x (m),density (veh/m),speed (m/s)\n" + "\n".join(f"{t},{x},0.1,5" for t in (0, 1) for x in range(9)),
        "time,cars,motorcycles,speed (km/h)\n07:00,10,20,30\n07:15,12,25,28\n07:30,9,22,31",
        "track_id,time,class,x,y\n" + "\n".join(f"{n},07:0{n}:0{t},car,{t},9" for n in range(9) for t in range(3)),
    ],
    ids=["profile", "frames", "counts", "tracker"],
)
def test_other_tables_go_where_they_went(user, tmp_path, text):
    before = user.scenario
    assert drop(user, tmp_path / "table.csv", text) is None
    previews = user.window.findChildren(PreviewDialog)
    assert previews or user.scenario != before
    for preview in previews:
        preview.reject()


def test_named_detectors_can_be_sent_on_from_the_preview(user, tmp_path):
    rows = [f"07:{minute:02},{name},20,{50 + minute}" for minute in range(0, 30, 5) for name in "ABC"]
    drop(user, tmp_path / "sites.csv", "\n".join(["time,detector,count,speed (km/h)", *rows]))
    preview = user.window.findChild(PreviewDialog)
    user.choose(preview.kind, DETECTORS)
    user.settle()
    user.type_into(preview.answers["positions"].lineEdit(), "0,300,900")
    user.settle()
    user.click(preview.import_button)
    wait(20)
    assert list(user.window.replays.dialog.study.day.positions) == [0, 300, 900]


def test_a_measured_exit_is_seen_only_where_there_is_one(launch):
    user = launch("city-street")
    ends = user.window.parameters.ends
    assert not any(field.isVisible() for field in ends.fields.values())
    user.window.document.edit({"outflow.speed": [[0, 8.0], [300, 2.0]]}, "exit")
    assert ends.fields["outflow"].edit.text() == "varies" and not ends.fields["inflow"].isVisible()
    user.click(ends.remove["outflow"])
    assert user.scenario.outflow is None and not ends.fields["outflow"].isVisible()
    user.keys("Ctrl+Z")
    assert user.scenario.outflow and ends.fields["outflow"].isVisible()
