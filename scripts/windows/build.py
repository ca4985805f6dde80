"""Builds the Windows installer. `scripts/windows/build` sets up what this needs, and runs it."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import licences
import runtime
from packages import INSTALLER, PYTHON, ROOT, conda_install
from PIL import Image
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

import solver

_ICON_SIZES = (16, 20, 24, 32, 40, 48, 64, 256)
_START = "from hetaro_gui.launch import {0}\n\nraise SystemExit({0}())\n"
_COMMAND = '@"%~dp0runtime\\python.exe" "%~dp0runtime\\hetaro.py" %*\r\n'


def _picture(size: int) -> Image.Image:
    image = QImage(size, size, QImage.Format.Format_RGBA8888)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(ROOT / "resources" / "icons" / "hetaro.svg")).render(painter)
    return Image.frombytes("RGBA", (size, size), bytes(image.constBits()))


def _add_launchers(app: Path) -> None:
    *small, large = map(_picture, _ICON_SIZES)
    large.save(app / "hetaro.ico", sizes=[(size, size) for size in _ICON_SIZES], append_images=small)
    (app / "runtime" / "hetaro.py").write_text(_START.format("main"))
    (app / "runtime" / "hetaro-window.py").write_text(_START.format("main_without_terminal"))
    (app / "hetaro.cmd").write_text(_COMMAND)


def _draw_side_picture(path: Path) -> None:
    """For the first and last pages: the icon on its own ground, at twice the size that is shown at 100 %."""
    icon = _picture(256)
    picture = Image.new("RGB", (2 * 164, 2 * 314), icon.convert("RGB").getpixel((128, 24)))
    picture.paste(icon, (36, 150), icon)
    picture.save(path)


def _pack(app: Path, installer: Path) -> None:
    size = sum(file.stat().st_size for file in app.rglob("*") if file.is_file())
    print(f"Compressing {size / 1e6:.0f} MB, which takes some minutes", flush=True)
    _draw_side_picture(picture := installer.with_name("side.bmp"))
    values = {"APP": app, "OUT": installer, "PICTURE": picture, "VERSION": solver.__version__, "KB": size // 1024}
    script = Path(__file__).with_name("installer.nsi")
    subprocess.run(
        ["makensis", "-V2", "-WX", *(f"-D{key}={value}" for key, value in values.items()), script], check=True
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch, app = Path(name), Path(name, "app")
        print("Fetching Python and the libraries for Windows", flush=True)
        conda = conda_install(scratch / "conda", f"python={PYTHON}")
        runtime.assemble(conda, app / "runtime", scratch)
        licences.collect(conda, app / "runtime", app / "licences")
        _add_launchers(app)
        _pack(app, scratch / INSTALLER.name)
        INSTALLER.parent.mkdir(exist_ok=True)
        shutil.move(scratch / INSTALLER.name, INSTALLER)
    print(f"Wrote {INSTALLER}: {INSTALLER.stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
