import os

from hypothesis import settings

# Window tests need no screen. The end-to-end test starts a real one of its own.
os.environ["QT_QPA_PLATFORM"] = "offscreen"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
