"""Every preset and scheme gives what release 0.1.0 gave. `record.py` made the files, which are never edited."""

import json
from pathlib import Path

import numpy as np
import pytest

import solver

DATA = Path(__file__).parents[1] / "data" / "release_0_1_0"
RECORDS = json.loads((DATA / "results.json").read_text())


pytestmark = pytest.mark.usefixtures("compiled_schemes")
# In that release, automatic steps ended on every frame. Now they are always those of a frame a second.
RECORDING_CHANGED_THE_STEPS = [name for name in RECORDS if f"{name} every second" in RECORDS]
CORRECTED = {"longest_queue_m"}  # it counted what was slower than V/3; tests/numerics/test_measures.py holds it now


def run(name):
    return solver.simulate(solver.load(RECORDS[name]["preset"], RECORDS[name]["changes"]), "compiled")


def assert_as_recorded(result, name):
    record = RECORDS[name]
    frames = np.searchsorted(result.time, record["times"])
    assert result.time[frames].tolist() == record["times"]
    fields = np.stack([field[frames] for field in (*result.motorcycle, *result.car, result.occupancy)])
    np.testing.assert_allclose(fields, np.load(DATA / "fields.npz")[name], rtol=0, atol=1e-9)
    counts = [[each.motorcycle.cumulative[frames], each.car.cumulative[frames]] for each in result.detectors]
    np.testing.assert_allclose(counts, record["counts"], rtol=0, atol=1e-9)
    for key in ("motorcycle", "car"):
        assert result.summary[key].keys() == record["summary"][key].keys()
        for figure in record["summary"][key].keys() - CORRECTED:
            assert result.summary[key][figure] == pytest.approx(record["summary"][key][figure], rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("name", [name for name in RECORDS if name not in RECORDING_CHANGED_THE_STEPS])
def test_a_preset_keeps_its_results(name):
    assert_as_recorded(run(name), name)


@pytest.mark.parametrize("name", RECORDING_CHANGED_THE_STEPS)
def test_a_preset_with_closer_frames_gives_what_a_frame_a_second_gave(name):
    assert_as_recorded(run(name), f"{name} every second")
