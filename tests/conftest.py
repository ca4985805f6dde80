import os

from hypothesis import settings

# Window tests need no screen. The end-to-end test starts a real one of its own.
os.environ["QT_QPA_PLATFORM"] = "offscreen"
# No test waits for the compiler, or starts it, unless it asks to.
os.environ.setdefault("HETARO_ENGINE", "numpy")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
