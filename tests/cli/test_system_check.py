import sys

import pytest

from hetaro_gui import launch, system_check


@pytest.fixture
def machine(monkeypatch):
    """Sets up a make-believe Linux machine, and returns what the check says about it."""

    def check(lacks=(), manager="apt-get", answers=True, **environment):
        monkeypatch.setattr(sys, "platform", "linux")
        for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
            monkeypatch.setenv(name, environment.get(name, ""))
        monkeypatch.setattr(system_check, "_loads", lambda library: library not in lacks)
        monkeypatch.setattr(system_check, "_qt_is_from_a_wheel", lambda: True)
        monkeypatch.setattr(system_check, "_display_answers", lambda: answers)
        monkeypatch.setattr(system_check.shutil, "which", lambda name: name == manager)
        return system_check.problem()

    return check


def test_a_complete_desktop_passes(machine):
    assert machine(DISPLAY=":0") is None


@pytest.mark.parametrize(
    ("manager", "command"),
    [
        ("apt-get", "sudo apt-get install -y libxcb-cursor0 libxcb-icccm4"),
        ("pacman", "sudo pacman -S --needed xcb-util-cursor xcb-util-wm"),
        ("dnf", "sudo dnf install 'libxcb-cursor.so.0()(64bit)' 'libxcb-icccm.so.4()(64bit)'"),
    ],
)
def test_missing_libraries_give_the_command(machine, manager, command):
    assert machine(["libxcb-cursor.so.0", "libxcb-icccm.so.4"], manager, DISPLAY=":0").endswith(command)


@pytest.mark.parametrize("environment", [{"QT_QPA_PLATFORM": "offscreen"}, {"WAYLAND_DISPLAY": "wayland-0"}])
def test_other_platforms_need_no_x11_but_still_need_gl(machine, environment):
    assert machine(["libxcb-cursor.so.0"], **environment) is None
    assert machine(["libEGL.so.1"], **environment).endswith("libegl1")


def test_a_dead_display_is_named(machine):
    assert ":7" in machine(answers=False, DISPLAY=":7")


def test_without_a_display_the_launcher_points_to_the_command(machine, monkeypatch, capsys):
    machine()
    monkeypatch.setattr(sys, "argv", ["hetaro"])
    assert launch.main() == 2
    assert "hetaro run" in capsys.readouterr().err
