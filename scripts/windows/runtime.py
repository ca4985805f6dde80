"""Puts together a private Python for Windows that holds Hetaro, and leaves out what Hetaro never loads.

It is a real Python and not a frozen program, because compiling and sweeps start child Pythons.
"""

import shutil
import subprocess
from collections.abc import Iterable
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder
from packages import PYTHON, ROOT, conda_install, imports_of, wheel_install, with_their_libraries

_UNUSED_STANDARD = ("test", "idlelib", "tkinter", "turtledemo", "ensurepip", "lib2to3", "venv", "__pycache__")
# `platform` does without _wmi, whose queries can hang.
_UNUSED_EXTENSIONS = ("_test*", "_ctypes_test*", "xx*", "_tkinter*", "_msi*", "_wmi*", "*.ico")
_QT_MODULES = ("Core", "Gui", "Widgets", "Svg", "OpenGL", "OpenGLWidgets", "Test")  # pyqtgraph imports the last three
_QT_PLUGINS = {
    "platforms": ("qwindows", "qoffscreen"),
    "styles": ("qmodernwindowsstyle",),
    "iconengines": ("qsvgicon",),
    "imageformats": ("qgif", "qico", "qjpeg", "qsvg"),
}
_UNUSED_IN_PACKAGES = ("bin", "share", ".lock", "pyqtgraph/examples", "**/tests", "**/*.pyi", "**/*.lib", "**/*.dll.a")
_UNUSED_IN_PACKAGES += ("numba/np/ufunc/tbbpool*", "shiboken6/vcamp*")  # they link to libraries that are not bundled
_C_RUNTIME = ("api-ms-win-", "ucrtbase")  # part of Windows 10
_PART_OF_WINDOWS = """
    advapi32 authz bcrypt bcryptprimitives combase comctl32 comdlg32 crypt32 d3d11 d3d12 d3d9 dwmapi dwrite dxgi gdi32
    icuuc imm32 iphlpapi kernel32 mpr mscms netapi32 ntdll ole32 oleaut32 psapi rpcrt4 secur32 setupapi shell32 shlwapi
    uiautomationcore user32 userenv uxtheme version winmm ws2_32 wtsapi32
"""


def _remove(paths: Iterable[Path]) -> None:
    for path in list(paths):
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)


def _copy_python(conda: Path, runtime: Path) -> None:
    shutil.copytree(conda / "Lib", runtime / "Lib", ignore=shutil.ignore_patterns(*_UNUSED_STANDARD))
    shutil.copytree(conda / "DLLs", runtime / "DLLs", ignore=shutil.ignore_patterns(*_UNUSED_EXTENSIONS))
    libraries = [*conda.glob("Library/bin/*.dll"), *conda.glob("*.dll")]
    libraries = [library for library in libraries if not library.name.startswith(_C_RUNTIME)]
    # Wheels link to the stable ABI and to Microsoft's C++ and OpenMP libraries, which a new Windows lacks.
    programs = [*conda.glob("python*.exe"), conda / "python3.dll", conda / "msvcp140.dll", conda / "vcomp140.dll"]
    for binary in with_their_libraries([*programs, *runtime.glob("DLLs/*.pyd")], libraries):
        if binary.suffix != ".pyd":
            shutil.copy(binary, runtime)
    # With this file, Python ignores PYTHONPATH and any other Python of the user's.
    (runtime / f"python{PYTHON.replace('.', '')}._pth").write_text("DLLs\nLib\nLib\\site-packages\n")


def _trim_qt(qt: Path) -> None:
    modules = [qt / f"Qt{name}.pyd" for name in _QT_MODULES]
    plugins = [qt / "plugins" / kind / f"{name}.dll" for kind, names in _QT_PLUGINS.items() for name in names]
    kept = {*with_their_libraries([*modules, *plugins], qt.glob("*.dll")), *qt.glob("*.py"), *qt.glob("support/*.py")}
    _remove(set(qt.rglob("*")) - kept - {folder for file in kept for folder in file.parents})


def _check_links(runtime: Path) -> None:
    """Wine has libraries that Windows lacks, so a trial there would not find a missing one."""
    binaries = [file for file in runtime.rglob("*") if file.suffix.lower() in (".exe", ".dll", ".pyd")]
    known = {f"{name}.dll" for name in _PART_OF_WINDOWS.split()} | {binary.name.lower() for binary in binaries}
    missing = [
        f"{binary.relative_to(runtime)} needs {name}"
        for binary in binaries
        for name in imports_of(binary)
        if name not in known and not name.startswith(_C_RUNTIME)
    ]
    if missing:
        raise SystemExit("\n".join(["Some libraries are neither bundled nor known to be part of Windows:", *missing]))


def assemble(conda: Path, runtime: Path, scratch: Path) -> None:
    """Make the folder `runtime` from conda-forge's Python in `conda`, and from this checkout."""
    _copy_python(conda, runtime)
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(scratch), versions=["standard"])
    wheel_install(site := runtime / "Lib" / "site-packages", f"hetaro[fast] @ {Path(wheel).as_uri()}")
    _remove(site.glob("hetaro-*.dist-info/direct_url.json"))  # it names a folder of this machine
    _trim_qt(site / "PySide6")
    for pattern in _UNUSED_IN_PACKAGES:
        _remove(site.glob(pattern))
    _check_links(runtime)
    # Bytecode makes the first launch quick. It is the same on every system, and its hashes outlast file dates.
    python = conda_install(scratch / "host", f"python={PYTHON}", platform=None) / "bin" / "python"
    options = ["-q", "-j0", "--invalidation-mode=unchecked-hash", "-s", runtime]
    subprocess.run([python, "-W", "ignore", "-m", "compileall", *options, runtime / "Lib"], check=True)
