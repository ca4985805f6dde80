"""Where presets, icons and the manual live: inside the package when installed, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_INSTALLED = (_PACKAGE / "_resources").is_dir()
RESOURCES = _PACKAGE / "_resources" if _INSTALLED else _PACKAGE.parent / "resources"
MANUAL = _PACKAGE / "_manual" if _INSTALLED else _PACKAGE.parent / "docs"
