"""The machine code that this process has: compiled once by a child, then loaded from the cache."""

import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from importlib.util import find_spec

from solver.engines import cache
from solver.engines.compiler import Compiler
from solver.engines.numpy_engine import Loop
from solver.errors import HetaroError


class CompilerError(HetaroError):
    """The compiled engine cannot be had."""


class MachineCode:
    """Compiled loops by the name of their program, and why any cannot be had. It holds nothing about runs."""

    def __init__(self) -> None:
        self.loaded: dict[str, Loop] = {}
        self.compilers: dict[str, Compiler] = {}
        self._installed = find_spec("numba") is not None
        self._failures: dict[str, str] = {}
        self._unusable: dict[str, int | None] = {}  # when the cached code that would not load was sealed
        self._starting, self._loading = threading.Lock(), threading.Lock()

    def is_possible(self, name: str) -> bool:
        """Whether numba is installed, and has not failed on this program."""
        return self._installed and name not in self._failures

    def is_cached(self, name: str) -> bool:
        """Whether the program seems to need no compiling. Only `load` checks the files."""
        return name in self.loaded or cache.sealed_at(cache.folder() / name) not in (None, self._unusable.get(name))

    def start(self, name: str) -> None:
        """Have the program compiled, unless that is under way. It returns at once; call it again to notice failure."""
        with self._starting:
            if not self.is_possible(name):
                return
            try:
                if name not in self.compilers:
                    self.compilers[name] = Compiler(name)
                elif (message := self.compilers[name].final_message()) and not self.is_cached(name):
                    self._failures[name] = message
            except OSError as error:
                self._failures[name] = str(error)

    def load(self, name: str) -> Loop | None:
        """The program's loop, if the cache has it whole. This never compiles."""
        with self._loading:
            if name not in self.loaded and self.is_possible(name) and self.is_cached(name):
                sealed_at = cache.sealed_at(entry := cache.folder() / name)
                with suppress(Exception):  # code from another LLVM or for another processor is compiled again
                    if cache.is_intact(entry):
                        from solver.engines.object_code import CompiledLoop

                        self.loaded[name] = CompiledLoop(name, entry)
                        os.utime(cache.folder())
                if name not in self.loaded:
                    self._unusable[name] = sealed_at
        return self.loaded.get(name)

    def check(self, name: str) -> None:
        """Raise the reason if the program cannot be compiled."""
        if not self._installed:
            raise CompilerError('The compiled engine needs numba: pip install numba. Or use the engine "numpy".')
        if name in self._failures:
            raise CompilerError(f'The compiled engine failed ({self._failures[name]}). The engine "numpy" still works.')

    def wait_for(self, name: str, pause: Callable[[], None] = lambda: None) -> Loop:
        """The program's loop, compiled now if need be. `pause` is called while waiting, and may raise."""
        while (loop := self.load(name)) is None:
            self.check(name)
            self.start(name)
            pause()
            time.sleep(0.05)
        return loop


MACHINE_CODE = MachineCode()  # code that is loaded stays for the life of the process, so one object serves every run
