import pytest

import solver


@pytest.fixture
def street():
    """The signalised street, coarse and short enough for numpy. It is red from 5 s."""
    changes = {"run.cells": 12, "run.duration": 30, "run.record_every": 30, "signal.offset": 5}
    return solver.load("signalised-street", changes)


@pytest.fixture
def ring():
    return solver.load("paper-congested-20", {"run.duration": 1, "run.cells": 10, "run.time_step": "auto"})
