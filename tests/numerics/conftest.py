import numpy as np
import pytest


@pytest.fixture(autouse=True)
def floating_point_faults_raise():
    with np.errstate(over="raise", divide="raise", invalid="raise"):
        yield
