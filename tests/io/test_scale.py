import numpy as np
import pytest

from solver.io.figures.scale import broad_peak, scale_top, spikes


def road(cells, *raised):
    values = np.full(cells, 0.1)
    for stretch, height in raised:
        values[stretch] = height
    return values


@pytest.mark.parametrize(
    ("values", "length", "top"),
    [
        (road(400, (np.s_[50:54], 5.0)), 200, 0.15),
        (road(400, (np.s_[::30], 5.0), (np.s_[100:200], 0.6)), 200, 0.9),
        (road(400, (np.s_[50:54], 0.35)), 200, 0.35),  # it flattens nothing
        (road(5000, (np.s_[51:66], 0.9)), 10_000, 0.9),  # a queue of 30 m on a long road
        (road(40, (7, 0.9)), 10_000, 0.9),  # one cell of 250 m
        (road(400, (np.s_[:], 0.0), (9, 0.9)), 200, 0.9),  # there is nothing else
        (road(400, (np.s_[:], np.nan)), 200, 0.0),
    ],
)
def test_only_a_thin_and_high_spike_is_cut(values, length, top):
    assert scale_top(np.nanmax(values, initial=0), broad_peak(values, length)) == pytest.approx(top)


def test_spikes_are_listed_from_the_highest():
    values = np.array([3, 0, np.nan, 2, 7, 4, 0, 5])
    assert spikes(10.0 * np.arange(8), values, 1, most=2) == [(40, 7), (70, 5)]
    assert spikes(np.arange(8.0), values, 7) == []
