import gc
import threading

import pytest


class Cycle:
    def __init__(self, freed_by):
        self.itself, self.freed_by = self, freed_by

    def __del__(self):
        self.freed_by.add(threading.current_thread())


@pytest.mark.slow
def test_a_busy_worker_never_collects_garbage_and_the_window_does(user):
    freed_by = set()

    def litter(task):
        while not freed_by:
            for _ in range(2000):
                Cycle(freed_by)
            task.pause()

    user.session.background.start("", litter)
    user.settle()
    assert freed_by == {threading.main_thread()}
    assert not gc.isenabled()
