"""Every input gives a result or a plain message. A numpy warning counts as a failure too."""

import io
import math
import tomllib
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st

import solver
from solver import ScenarioError
from solver.inputs.fields import declared_number
from solver.io.tables import table
from solver.io.tables.inflow import INFLOW
from solver.io.tables.observations import OBSERVATIONS
from solver.io.tables.profile import PROFILE
from solver.io.tables.questions import Unsettled
from solver.io.tables.reader import Reader
from solver.scenario.keys import FIELDS, FILE_KEYS
from solver.simulation import first_frame

STREET = solver.load("signalised-street")
LINKED = Path(__file__).parents[1] / "data" / "linked_format_1"
HEADERS = [
    ["x_m", "car_density_veh_m", "Speed (km/h)", "time_s"],
    ["x", "Density", "Class", "Cars (veh/km)"],
    ["Time", "Car count", "Total count", "detector"],
    ["t (min)", "cumulative", "Class", "Bus count"],
    ["time_s", "Flow (veh/5 min)", "Cars (veh/h)", "Motorcycles"],
    ["Occupancy", "Car speed (m/s)", "motorcycle_density_veh_m", "car_density_veh_m"],
    ["k", "v", "type", "Motorcycle speed"],
    ["Time", "Direction", "MC", "Bike"],
    ["Date", "Hour", "Class 1", "Class 2"],
    ["From", "To", "NB cars", "SB cars"],
    ["Timestamp", "Vehicle ID", "Class", "Lane"],
]
_odd = [
    "",
    "n/a",
    "car",
    "motorcycle",
    "Total",
    "08:15",
    "23:59:59",
    "08:00-08:15",
    "21/03/2024",
    "North",
    "2024-13-01 00:00",
    "1,234",
    "1.234",
    "5 km",
    "5%",
]
_cells = st.one_of(
    st.integers(0, 9).map(str),
    st.floats(0, 1).map(repr),
    st.sampled_from([*_odd, "1e308", "5e-324", "-1e308", '"', "٣", "²"]),
    st.floats().map(repr),
)
_rows = st.lists(st.lists(_cells, min_size=2, max_size=4), min_size=1, max_size=7)
_headers = st.sampled_from(HEADERS) | st.lists(
    st.sampled_from(HEADERS).flatmap(st.sampled_from) | st.text(max_size=8), max_size=5
)


def read_every_way(data, pick=0):
    """As each kind of import, answering the questions, and through to a valid scenario."""
    try:
        tables = table.parse(data, "any.csv")
    except ScenarioError as error:
        assert "any.csv" in str(error)
        return
    for kind in (PROFILE, INFLOW, OBSERVATIONS):
        choices = {"columns": {}}
        for _ in range(12):
            try:
                result = Reader(tables, kind, choices).read(STREET)
            except Unsettled as error:
                for option, _, answers in error.questions:
                    answer = answers[pick % len(answers)]
                    if option == "columns":
                        choices["columns"].update([answer.split("=", 1)])
                    else:
                        choices[option] = answer
                continue
            except ScenarioError as error:
                assert "any.csv" in str(error)
                break
            if kind is not OBSERVATIONS:
                STREET.updated(result.changes)
            elif (fit := solver.fit_speeds(result)).lines:
                fit.applied_to(STREET)
            else:
                assert fit.warnings
            break
        else:
            pytest.fail("the questions never end")


@settings(max_examples=400)
@given(_headers, _rows, st.sampled_from(",;\t "), st.integers(0, 4))
@pytest.mark.slow
def test_any_cells(header, rows, separator, pick):
    read_every_way("\n".join(separator.join(row) for row in [header, *rows]).encode(errors="replace"), pick)


@settings(max_examples=150)
@given(st.binary(max_size=60), st.integers(0, 150), st.integers(0, 20))
@pytest.mark.slow
def test_any_damage_to_text(junk, at, cut):
    data = (LINKED / "profile.csv").read_bytes()
    read_every_way(junk)
    read_every_way(data[:at] + junk[:6] + data[at + cut :])


@pytest.fixture(scope="module")
def workbook_parts():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (HEADERS[0], [0, 0.1, 30, 0], [9, 0.2, True, 0]):
        book.active.append(row)
    book.save(file)
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@settings(max_examples=80)
@given(
    st.sampled_from(["sheet1", "workbook.xml", "styles", "Types"]), st.floats(0, 1), st.text('019A"<>e-', max_size=9)
)
@pytest.mark.slow
def test_any_damage_to_a_workbook(workbook_parts, part, where, junk):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, data in workbook_parts.items():
            at = int(where * len(data))
            archive.writestr(name, data[:at] + junk.encode() + data[at + 1 :] if part in name else data)
    read_every_way(file.getvalue())


_RANGES = {
    key: st.sampled_from([number.least, min(number.most, 1000), number.most + 1, math.nan, math.inf, -math.inf])
    for key, field in FIELDS.items()
    if (number := declared_number(field))
}


@settings(max_examples=150)
@given(st.lists(st.sampled_from(list(_RANGES)), max_size=3), st.sampled_from([STREET, solver.Scenario()]), st.data())
def test_numbers_at_and_past_their_limits_give_a_start_or_name_a_key(keys, scenario, data):
    changes = {key: data.draw(_RANGES[key]) for key in keys}
    try:
        start = first_frame(scenario.updated(changes))
    except ScenarioError as error:
        assert error.key
    else:
        assert np.isfinite(start.cells).all()
        assert all(math.isfinite(value) or key.endswith("relaxation_time") for key, value in changes.items())


_atoms = st.booleans() | st.integers() | st.floats() | st.text(max_size=6) | st.dates() | st.sampled_from(["last", "m"])
_values = _atoms | st.lists(_atoms, max_size=2) | st.dictionaries(st.sampled_from(["x", "flow", "?"]), _atoms)
_keys = st.sampled_from([(section, name) for section, names in FILE_KEYS.items() for name in names])


@settings(max_examples=150)
@given(st.dictionaries(_keys, _values, max_size=2))
@pytest.mark.slow
def test_any_keys_about_tables(tmp_path_factory, changes):
    data = tomllib.loads((LINKED / "scenario.toml").read_text(encoding="utf-8"))
    for section in FILE_KEYS:
        data[section]["file"] = str(LINKED / data[section]["file"])
    for (section, name), value in changes.items():
        data[section][name] = value
    (path := tmp_path_factory.getbasetemp() / "linked.toml").write_bytes(tomli_w.dumps(data).encode())
    try:
        scenario = solver.load(path, warn=lambda _: None)
    except ScenarioError as error:
        assert error.key.split(".")[0] in FILE_KEYS
    else:
        assert scenario.updated({}) == scenario
