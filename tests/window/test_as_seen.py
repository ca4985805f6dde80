"""Every plot and table can be copied and exported as it is seen."""

import csv
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPoint
from PySide6.QtGui import QContextMenuEvent, QGuiApplication
from PySide6.QtWidgets import QApplication
from user import has_colour

from solver.style import CLASS_COLOURS


@pytest.fixture
def street(launch):
    user = launch("signalised-street", {"run.duration": 45, "run.cells": 60})
    user.run_to_end()
    return user


def export(user, answers, path):
    answers.file = path
    user.keys("Ctrl+Shift+C")
    user.settle()
    return path


def words(path):
    return [each.text.strip() for each in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


@pytest.mark.slow
def test_every_view_is_exported_with_its_text_as_text(street, answers, tmp_path):
    wanted = ["Plan of the road", "Density, t = 45 s", "Speed, t = 45 s", "Density (veh/m)"]
    by_tab = {"Road": "100 m", "Results": "Level of service", "Detectors": "Time (s)", "Diagram": "Flow (veh/s)"}
    by_tab |= {"Stability": "Wavelength (m)", "Checks": "Exact solution", "Queues": "Queue (m)"}
    for pane, text in [*zip(street.window.stage.panes, wanted, strict=False), *by_tab.items()]:
        street.tab(pane) if isinstance(pane, str) else pane.take_focus()
        found = words(export(street, answers, tmp_path / "view.svg"))
        assert text in found and "MUSCL scheme, 60 cells" in " ".join(found)


@pytest.mark.slow
def test_the_zoom_is_in_the_picture_and_the_window_stays_as_it_was(street, answers, tmp_path):
    plot = street.window.density.plot
    street.click(plot.viewport())
    street.turn_wheel(plot, plot.to_pixel(210, 0.1), 8)
    before, (left, right) = plot.geometry(), plot.box.viewRange()[0]
    ticks = [
        float(each) for each in words(export(street, answers, tmp_path / "a.svg")) if each.isdigit() and each != "0"
    ]
    assert right - left < 100 and len(ticks) >= 2 and left <= min(ticks) and max(ticks) <= right
    assert plot.geometry() == before and plot.box.viewRange()[0] == [left, right]


@pytest.mark.slow
def test_png_and_pdf(street, answers, tmp_path):
    street.tab("Detectors")
    with Image.open(export(street, answers, tmp_path / "a.png")) as image:
        assert image.info["dpi"] == pytest.approx((300, 300), abs=0.1) and image.width > 1500
        plot = np.asarray(image.convert("RGB")).astype(int)[image.height // 3 :]
    assert all(has_colour(plot, colour) for colour in CLASS_COLOURS.values())
    pdf = export(street, answers, tmp_path / "a.pdf").read_bytes()
    assert b"/FontFile2" in pdf and b"/Subtype /Image" not in pdf


@pytest.mark.slow
def test_a_table_goes_to_a_spreadsheet(street, answers, tmp_path):
    street.session.run.measures["car"]["total_delay_s"] = 12345.0
    street.choose((view := street.tab("Results")).kind, "road")
    shown = view.table.texts()
    street.keys("Ctrl+C")
    copied = [line.split("\t") for line in QGuiApplication.clipboard().text().splitlines()]
    with export(street, answers, tmp_path / "a.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.reader(file))
    assert rows == copied[: len(rows)] and copied[-1] == ["From 0 to 45 s"]
    assert rows[0] == ["", "Motorcycles", "Cars"] and [row[0] for row in rows[1:]] == [row[0] for row in shown]
    assert {row[0]: row[2] for row in rows}["Total delay (veh·s)"] == "12345"


@pytest.mark.slow
def test_a_right_click_copies_the_plot_under_it(street):
    plot, menu = street.window.space_time.plot, street.window.stage.menu
    QGuiApplication.clipboard().clear()
    QApplication.sendEvent(plot.viewport(), QContextMenuEvent(QContextMenuEvent.Mouse, QPoint(90, 50), QPoint(9, 9)))
    street.click(menu, menu.actionGeometry(street.window.view_commands.copy).center())
    assert QGuiApplication.clipboard().image().width() > 1500
    assert "Density of cars" in street.window.status.reading.text()


def test_copy_in_a_text_box_copies_its_text(user):
    user.set("road.width", "9")
    user.keys("Ctrl+C")
    assert QGuiApplication.clipboard().text() == "9"
