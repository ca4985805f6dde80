"""What Qt needs from a Linux system, checked before it starts: without it, Qt aborts with a misleading message.

Run as a script, this prints the Debian packages that the window lacks, for scripts/setup.sh to install.
"""

import ctypes
import importlib.util
import os
import shutil
import sys
from pathlib import Path

# Library: its package on Debian, and on Arch. RPM systems install by the library's own name.
_ALWAYS = {
    "libEGL.so.1": ("libegl1", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd"),
    "libX11.so.6": ("libx11-6", "libx11"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libfreetype.so.6": ("libfreetype6", "freetype2"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
}
_BY_PLATFORM = {
    "xcb": {
        "libX11-xcb.so.1": ("libx11-xcb1", "libx11"),
        "libxcb.so.1": ("libxcb1", "libxcb"),
        "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
        "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
        "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
        "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
        "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
        "libxcb-render.so.0": ("libxcb-render0", "libxcb"),
        "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
        "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
        "libxcb-shm.so.0": ("libxcb-shm0", "libxcb"),
        "libxcb-sync.so.1": ("libxcb-sync1", "libxcb"),
        "libxcb-util.so.1": ("libxcb-util1", "xcb-util"),
        "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb"),
        "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb"),
        "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
    },
    "wayland": {
        "libwayland-client.so.0": ("libwayland-client0", "wayland"),
        "libwayland-cursor.so.0": ("libwayland-cursor0", "wayland"),
    },
}
_WITHOUT_WINDOW = "`hetaro run` needs no window; see `hetaro --help`."


def _platform() -> str:
    """The plugin that Qt will try first."""
    chosen = os.environ.get("QT_QPA_PLATFORM", "").split(";")[0].split(":")[0]
    if chosen.startswith("wayland") and not os.environ.get("WAYLAND_DISPLAY") and os.environ.get("DISPLAY"):
        return "xcb"
    return chosen or ("wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb")


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _qt_is_from_a_wheel() -> bool:
    """A Qt from a distribution or from conda brings its libraries, perhaps in places that only it knows."""
    spec = importlib.util.find_spec("PySide6")
    return bool(spec and spec.origin and (Path(spec.origin).parent / "Qt" / "lib").is_dir())


def _display_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    # The connection is left open: a bare X server resets when its last client leaves, and Qt could miss it.
    return not xcb.xcb_connection_has_error(ctypes.c_void_p(xcb.xcb_connect(None, None)))


def _missing() -> dict[str, tuple[str, str]]:
    needed = _ALWAYS | _BY_PLATFORM.get(_platform(), {})
    return {library: packages for library, packages in needed.items() if not _loads(library)}


def _remedy(missing: dict[str, tuple[str, str]]) -> str:
    debian, arch = (" ".join(dict.fromkeys(names)) for names in zip(*missing.values(), strict=True))
    rpm = " ".join(f"'{library}()(64bit)'" for library in missing)
    commands = {
        "apt-get": f"sudo apt-get update && sudo apt-get install -y {debian}",
        "dnf": f"sudo dnf install {rpm}",
        "zypper": f"sudo zypper install {rpm}",
        "pacman": f"sudo pacman -S --needed {arch}",
    }
    for manager, command in commands.items():
        if shutil.which(manager):
            return f"Install them with:\n    {command}"
    return f"Install the packages that hold them. On Debian these are: {debian}"


def problem() -> str | None:
    """Why the window cannot open here and what to do about it, or None if it can."""
    if sys.platform != "linux":
        return None
    on_x11, display = _platform() == "xcb", os.environ.get("DISPLAY")
    if on_x11 and not display:
        return f"there is no display to open the window on (DISPLAY is not set). {_WITHOUT_WINDOW}"
    if not _qt_is_from_a_wheel():
        return None
    if missing := _missing():
        return f"the window needs system libraries that are missing: {', '.join(missing)}. {_remedy(missing)}"
    if on_x11 and not _display_answers():
        return f"the display {display} (from DISPLAY) does not answer. {_WITHOUT_WINDOW}"
    return None


if __name__ == "__main__" and sys.platform == "linux":
    print(*(debian for debian, _ in _missing().values()))
