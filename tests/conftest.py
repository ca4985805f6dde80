import os
from pathlib import Path

import pytest
from hypothesis import settings

from solver.engine import compiler
from solver.schemes import SCHEMES

# Window tests need no screen. The end-to-end test starts a real one of its own.
os.environ["QT_QPA_PLATFORM"] = "offscreen"
# No test waits for the compiler, or starts it, unless it asks to.
os.environ.setdefault("HETARO_ENGINE", "numpy")
os.environ.setdefault("HETARO_CACHE", str(Path(__file__).parents[1] / ".engine_cache"))

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def compiled_schemes():
    """Compiles every scheme, side by side, unless the cache has it."""
    pytest.importorskip("numba")
    for scheme in SCHEMES:
        if not compiler.is_cached(scheme):
            compiler.start(scheme)
    for scheme in SCHEMES:
        compiler.wait_for(scheme)
