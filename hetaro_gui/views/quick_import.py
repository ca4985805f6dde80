"""Imports pyqtgraph without making PySide build every class of Qt, which takes a tenth of the launch.

PySide builds a class when it is first asked for. pyqtgraph asks for all that `dir` lists, to copy them into modules of
its own. Here `dir` lists nothing meanwhile, and those modules fetch each name when it is used.
"""

import sys
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any

from PySide6 import QtCore, QtGui, QtWidgets


def _fetch(source: ModuleType, copy: ModuleType, name: str) -> Any:
    setattr(copy, name, found := getattr(source, name))
    return found


def import_pyqtgraph() -> None:
    """Does nothing if it is imported already."""
    if "pyqtgraph" in sys.modules:
        return
    listings = {source: vars(source).get("__dir__") for source in (QtCore, QtGui, QtWidgets)}
    for source in listings:
        name = source.__name__.replace("PySide6", "pyqtgraph.Qt")
        copy = sys.modules[name] = ModuleType(name)
        vars(copy)["__getattr__"], vars(source)["__dir__"] = partial(_fetch, source, copy), list
    try:
        import_module("pyqtgraph")
    finally:
        for source, listing in listings.items():
            del vars(source)["__dir__"]
            if listing:
                vars(source)["__dir__"] = listing
