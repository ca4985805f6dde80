"""A new Windows under Wine, with stand-ins for what Windows 10 has and Wine 8 lacks. None of this is shipped."""

import os
import shutil
import subprocess
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from packages import conda_install, imports_of

PATIENCE = 900  # s
_RETURN_ZERO = b".globl zero\nzero: xor %eax, %eax\nret\n"


def windows_path(path: Path) -> str:
    """The name by which programs under Wine reach a file of this machine."""
    _, on_disk, rest = str(path.absolute()).rpartition("/drive_c")
    return ("C:" if on_disk else "Z:") + rest.replace("/", "\\")


class Wine:
    """Keeps its disk in `folder`, and runs programs in `folder/work`."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.disk, self.work = folder, folder / "prefix" / "drive_c", folder / "work"
        self.work.mkdir()
        (home := folder / "home").mkdir()  # or Wine links Documents to the real one
        inherited = {name: os.environ[name] for name in ("PATH", "DISPLAY", "XAUTHORITY")}
        self.environment = inherited | {
            "HOME": str(home),
            "LANG": "C.UTF-8",
            "WINEPREFIX": str(self.disk.parent),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "mscoree,mshtml,winedbg.exe,winemenubuilder.exe=;ucrtbase,mscms=n,b",
        }
        self.run("wineboot", "--init")
        self.run("winecfg", "-v", "win10")
        self.wait()

    def start(self, *command: str | Path, folder: Path | None = None) -> subprocess.Popen[str]:
        """All its streams are pipes, since Python under Wine cannot start on a file."""
        streams: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        return subprocess.Popen(
            ["wine", *command], env=self.environment, cwd=folder or self.work, errors="replace", **streams
        )

    def run(self, *command: str | Path, status: int = 0) -> str:
        """What the command prints. It must end with this status."""
        printed = (program := self.start(*command)).communicate(timeout=PATIENCE)[0]
        assert program.returncode == status, f"{command} ended with status {program.returncode}:\n{printed}"
        return printed

    def wait(self) -> None:
        """Return once every program has ended."""
        subprocess.run(["wineserver", "--wait"], env=self.environment, check=True, timeout=PATIENCE)

    def stop(self) -> None:
        subprocess.run(["wineserver", "--kill"], env=self.environment, check=False)

    def _link(self, name: str, exports: Iterable[str]) -> None:
        code, definitions = self.folder / "zero.o", self.folder / f"{name}.def"
        definitions.write_text("\n".join(["EXPORTS", *exports, ""]))
        subprocess.run(["x86_64-w64-mingw32-as", "-o", code], input=_RETURN_ZERO, check=True)
        library = self.disk / "windows" / "system32" / f"{name}.dll"
        subprocess.run(["x86_64-w64-mingw32-ld", "--shared", "-e", "0", code, definitions, "-o", library], check=True)

    def add_system_libraries(self, qt: Path) -> None:
        """Supply what Python and the Qt in this folder expect of Windows."""
        conda, system = conda_install(self.folder / "system", "icu", "ucrt"), self.disk / "windows" / "system32"
        (unicode,), (data,) = (conda.glob(f"Library/bin/{name}[0-9]*.dll") for name in ("icuuc", "icudt"))
        for library in (unicode, data, conda / "ucrtbase.dll"):
            shutil.copy(library, system)
        version, converters = unicode.stem.removeprefix("icuuc"), imports_of(qt / "Qt6Core.dll")["icuuc.dll"]
        self._link("icuuc", (f"{name} = {unicode.stem}.{name}_{version}" for name in converters))
        self._link("bcryptprimitives", ["ProcessPrng = advapi32.SystemFunction036"])
        # Wine's own colour management aborts. With this one, every call fails and Qt does without.
        colours = imports_of(qt / "plugins" / "platforms" / "qwindows.dll").get("mscms.dll", [])
        self._link("mscms", (f"{name} = zero" for name in colours))
