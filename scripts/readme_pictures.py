"""Makes docs/images/drawing.gif, window.png and street.png by using the real window with mouse and key events:

xvfb-run -s "-screen 0 1600x900x24" python scripts/readme_pictures.py [street]

The clock is moved by hand and each picture waits for the solver, so a slow machine gives the same animation.
"""

# ruff: noqa: E402
import os
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
sys.path[:0] = [str(ROOT), str(ROOT / "tests" / "window")]

import numpy as np
from matplotlib import colormaps
from PIL import Image
from PySide6.QtCore import QEvent, QPoint, QSettings
from PySide6.QtGui import QColor, QImage, QPainter, QPolygon
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from user import User, wait, wait_until

import solver
from hetaro_gui.app import create_application, create_window
from hetaro_gui.widgets.theme import LIGHT
from solver.io.animation.gif import GifWriter
from solver.style import COLOUR_MAPS

IMAGES = ROOT / "docs" / "images"
FRAME_MS, SECONDS_PER_FRAME = 70, 0.14
ARROW = [(0, 0), (0, 17), (4, 13), (7, 20), (10, 19), (7, 12), (12, 12)]


class Recording:
    def __init__(self, user):
        self.user, self.window, self.frames = user, user.window, []

    def shoot(self, pointer=None, milliseconds=FRAME_MS):
        """`pointer` is a widget and a point in it."""
        wait_until(lambda: not self.user.session.background.tasks)
        wait(30)
        image = self.window.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
        if pointer:
            tip = pointer[0].mapTo(self.window, pointer[1])
            with QPainter(image) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setBrush(QColor("white"))
                painter.drawPolygon(QPolygon([tip + QPoint(*corner) for corner in ARROW]))
        pixels = np.array(image.constBits()).reshape(image.height(), image.width(), 4)
        self.frames.append((pixels[self.window.menuBar().height() :], milliseconds))

    def draw_hump(self, plot, start, end, base, height):
        part = np.linspace(0, 1, 49)
        path = zip(start + part * (end - start), base + height * np.sin(np.pi * part) ** 2, strict=True)
        points = [plot.to_pixel(*point).toPoint() for point in path]
        self.user.drag_on(plot, points[0], release=False)
        for count, point in enumerate(points):
            QTest.mouseMove(plot.viewport(), point)
            if count % 3 == 0:
                self.shoot((plot.viewport(), point))
        self.user.release(plot)
        self.look_away()

    def look_away(self):
        for widget in (self.user.canvas, self.window.density.plot, self.window.views["Road"]):
            QApplication.sendEvent(widget, QEvent(QEvent.Type.Leave))
        self.shoot(milliseconds=400)

    def play_until(self, end):
        for time in np.arange(self.user.session.time, end, SECONDS_PER_FRAME)[1:]:
            self.user.session.seek(time)
            self.user.session.playing = True  # for the button; `held` keeps the clock still
            self.user.session.playing_changed.emit()
            self.user.session.held = True
            self.shoot()
            self.user.session.held = self.user.session.playing = False

    def brake_near(self, position):
        road = self.window.views["Road"]
        cars = [each for each in road.vehicles() if each[0].name == "car"]
        point = min(cars, key=lambda each: abs(each[0].position - position))[1].toPoint()
        QTest.mouseMove(road, point)
        self.shoot((road, point), 900)
        self.user.click(road, point)
        self.shoot((road, point), 300)
        self.look_away()

    def save(self, path):
        sample = Image.fromarray(np.vstack([pixels[..., :3] for pixels, _ in self.frames[::12]]))
        colours = np.reshape(sample.quantize(110, Image.Quantize.MAXCOVERAGE, kmeans=1).getpalette(), (-1, 3))
        shades = colormaps[COLOUR_MAPS["density"]](np.linspace(0, 1, 140), bytes=True)[:, :3]
        grounds = [QColor(each).getRgb()[:3] for each in (LIGHT.card, LIGHT.window, LIGHT.selected)]
        colours = np.vstack([grounds, shades, colours])
        with path.open("wb") as file:
            gif = GifWriter(file, colours[:255].astype(np.uint8))
            for pixels, milliseconds in self.frames:
                gif.add(np.ascontiguousarray(pixels), milliseconds)
            gif.finish()


def open_window(folder, size, changes=None, preset="first-shock", units="si"):
    settings = QSettings(f"{folder}/hetaro.ini", QSettings.Format.IniFormat)
    settings.setValue("theme", "light")
    settings.setValue("units", units)
    scenario = solver.load(preset, changes)
    solver.simulate(scenario, "compiled")  # or the window would wait for the compiler, and say so in the pictures
    window = create_window(scenario, None, settings)
    window.resize(*size)
    window.show()
    wait(300)
    (user := User(window)).settle()
    return user


def shoot_street(folder):
    user = open_window(folder, (1400, 820), {"run.duration": 1200}, "arterial", "traffic")
    for key, start, end in (("T", 340, 560), ("C", 700, 950)):
        user.keys(key)
        user.drag(user.on_plan(start), user.on_plan(end))
    user.settle()
    user.session.seek(750)
    Recording(user).look_away()
    user.window.grab().save(str(IMAGES / "street.png"))
    user.window.hide()


def main():
    create_application()
    with tempfile.TemporaryDirectory() as folder:
        shoot_street(folder)
        if sys.argv[1:] == ["street"]:
            os._exit(0)

        user = open_window(folder, (1400, 820))
        user.go_to(5)
        user.drag_on(user.window.density.plot, *((x, 0.5 + 0.5 * np.sin((x - 130) / 16) ** 2) for x in range(130, 181)))
        user.go_to(9)
        Recording(user).look_away()
        user.window.grab().save(str(IMAGES / "window.png"))
        user.window.hide()

        user = open_window(folder, (1040, 680), {"initial.total_density": 0.6, "run.duration": 16})
        user.keys("F9")
        wait(2000)  # a stroke is aimed in pixels, so the plots must have taken their new size
        recording = Recording(user)
        recording.look_away()
        recording.draw_hump(user.canvas, 25, 115, 0.6, 0.7)
        recording.play_until(4.5)
        recording.draw_hump(user.window.density.plot, 135, 190, 0.49, 0.5)
        recording.play_until(8)
        recording.brake_near(100)
        recording.play_until(12.5)
        recording.shoot(milliseconds=1500)
        recording.save(IMAGES / "drawing.gif")
    os._exit(0)  # the windows would ask about their unsaved scenarios


if __name__ == "__main__":
    main()
