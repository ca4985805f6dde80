from decimal import Decimal

import numpy as np
import pytest

from solver.kernels.power import power
from solver.kernels.power_table import refined_power, rough_power, tabulate


def tabulated_power(x, exponent):
    return refined_power(tabulate(exponent), x, rough_power(tabulate(exponent), x))


@pytest.mark.parametrize(("function", "least_ulps"), [(power, 2), (tabulated_power, 5)])
@pytest.mark.parametrize("exponent", [0.1, 1 / 2.23, 1.0, 2.12, 2.23, 4.0, 10.0])
@pytest.mark.slow
def test_power_is_within_its_stated_error(function, least_ulps, exponent):
    rng = np.random.default_rng(0)
    x = np.r_[
        10 ** rng.uniform(-20, 3, 500), rng.uniform(0.01, 2, 500), 1e-20, 2.0**95.9, 1.0, 2.0, np.sqrt(2), np.sqrt(0.5)
    ]
    ulps = [
        abs(Decimal(result) - Decimal(base) ** Decimal(exponent)) / Decimal(np.spacing(result))
        for base, result in zip(x, function(x, exponent), strict=True)
    ]
    assert max(ulps) <= least_ulps + 1.3 * exponent


def test_a_result_too_small_to_hold_stays_tiny_and_normal():
    assert 1e-305 < power(np.array([1e-300]), 10.0)[0] < 1e-300
