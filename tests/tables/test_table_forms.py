"""However a table is saved, it gives the same numbers, or a question."""

import zipfile

import numpy as np
import openpyxl
import pytest

import solver
from solver import ScenarioError, limits
from solver.io.tables.headers import meaning_of
from solver.io.tables.numerals import numeral
from solver.io.tables.questions import Unsettled
from solver.io.tables.table import parse

HEADER = "x (m),Car density (veh/km),Car speed (km/h)"
ROWS = ["0,12.5,54", "500,1100.25,18", "2000,40,36"]
CLEAN = "\n".join([HEADER, *ROWS]) + "\n"
BODY = CLEAN.removeprefix(HEADER)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
CELLS = [HEADER.split(","), *([float(cell) for cell in row.split(",")] for row in ROWS)]

FORMS = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": "# x_m car_density (veh/km) car_speed_km_h" + BODY.replace(",", "   "),
    "decimal commas": GERMAN,
    "quoted decimal commas": "\n".join(",".join(f'"{c}"' for c in row.split(";")) for row in GERMAN.splitlines()),
    "thousands points": GERMAN.replace("1100", "1.100").replace("2000", "2.000"),
    "thousands commas": CLEAN.replace("1100.25", '"1,100.25"').replace("2000", '"2,000"'),
    "thousands spaces": GERMAN.replace("1100", "1\u00a0100").replace("2000", "2 000"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "windows-1252": ("Zählung – Süd\n" + GERMAN).encode("cp1252"),
    "title rows": "Car survey, speed and density\nSite,4,Year,2024\n\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n,,\n"),
    "sep line": "sep=;\n" + GERMAN,
    "code fence": f"```csv\n{CLEAN}```\n",
    "extra columns": "\n".join(f'a;b,{row},"c, d",' for row in CLEAN.splitlines()),
    "a stray NUL": "\n".join(f"{row},{note}" for row, note in zip(CLEAN.splitlines(), "ab\0c", strict=True)),
    "a speed limit": "\n".join([f"{HEADER},Speed limit (km/h)", *(f"{row},50" for row in ROWS)]),
    "case and spacing": "  X_M , CAR  DENSITY [VEH/KM],carSpeed kph" + BODY,
    "units row": "x,car density,car speed\nm,veh/km,km/h" + BODY,
    "group row": ",Cars,\nx (m),Density (veh/km),Speed (km/h)" + BODY,
    "units in cells": "x,car density,car speed\n0 m,12.5 veh/km,54 km/h\n0.5km,1100.25,5 m/s\n2 km,40,36 km/h",
    "units twice": "x_m,rho_c_veh_km,v_c_km_h\nm,(veh/km),h" + BODY,
    "unsorted": "\n".join([HEADER, ROWS[1], ROWS[2], ROWS[0]]),
    "other units": "Position (km),Cars per m,Cars (m/s)\n0,0.0125,15\n0.5,1.10025,5\n2,4e-2,10",
    "miles": "x_m,car_density_veh_mi,car_speed_mph\n"
    + "\n".join(f"{x},{k * 1.609344},{v / 1.609344}" for x, k, v in CELLS[1:]),
    "workbook": {"Data": CELLS},
    "workbook with notes": {"Notes": [["Year", 2024, 3]], "Data": [["Survey"], [], *([None, *row] for row in CELLS)]},
    "workbook of text": {"Data": [row.split(";") for row in GERMAN.splitlines()]},
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_profile(start, remarks, form):
    initial = start(FORMS[form])
    np.testing.assert_allclose(initial.car_density, [(0, 0.0125), (500, 1.10025), (2000, 0.04)], rtol=1e-14)
    np.testing.assert_allclose(initial.car_speed, [(0, 15), (500, 5), (2000, 10)], rtol=1e-14)
    assert (initial.total_density, initial.motorcycle_density, initial.motorcycle_speed) == (None, None, "equilibrium")
    assert remarks == []


@pytest.mark.parametrize(
    ("name", "quantity", "vehicle", "unit"),
    [
        ("motorcycle_density_veh_m", "density", "motorcycle", "veh/m"),
        ("Two-wheeler speed, kmph", "speed", "motorcycle", "km/h"),
        ("Time mean speed (m s⁻¹)", "speed", "", "m/s"),
        ("Density (veh/100 m)", "density", "", "veh/100 m"),
        ("Density 2 (veh/km)", "density", "", "veh/km"),
        ("Density (veh/km/lane)", "density", "", None),
        ("Density (pcu/km)", "density", "", None),
        ("density_veh_km (veh/m)", "density", "", None),
        ("ρ_m (veh/km)", "density", "motorcycle", "veh/km"),
        ("v_m_s", "speed", "", "m/s"),
        ("Speed (km/min)", "speed", "", None),
        ("Cars per hour", "flow", "car", "veh/h"),
        ("Count (veh/h)", "flow", "", "veh/h"),
        ("Time (ms)", "time", "", None),
        ("Time (h:min)", "time", "", None),
        ("other_density_veh_km", "density", "other", "veh/km"),
        ("Area occupancy (m²/m²)", "occupancy", "", "fraction"),
        ("Occupancy %", "occupancy", "", "%"),
    ],
)
def test_what_a_name_means(name, quantity, vehicle, unit):
    meaning = meaning_of(name)
    assert (meaning.quantity, meaning.vehicle, meaning.unit and meaning.unit.label) == (quantity, vehicle, unit)


@pytest.mark.parametrize(
    ("text", "value"),
    [("−1,5E-2", -0.015), ("1'234.5", 1234.5), ("1,23,456", 123456), ("0,125", 0.125), ("１２", 12), ("5.", 5)],
)
def test_numerals(text, value):
    assert numeral(text).value(".") == numeral(text).value(",") == value


@pytest.mark.parametrize("text", ["1,2,3", "01.02.2024", "12 5", "5-", "(5)", "ca. 5", "1-2", "nan", "<5"])
def test_what_is_no_numeral(text):
    assert numeral(text) is None


@pytest.mark.parametrize(
    ("text", "flag", "choices", "density"),
    [
        ("x_m,Density\n0,300\n9,300", "--density-unit veh/km", {"density_unit": "veh/km"}, 0.3),
        ("x_m,Density (pcu/km)\n0,1\n9,1", "--density-unit veh/km", {"density_unit": "vehicles per km"}, 0.001),
        ("x_m;k (veh/km)\n0;1.250\n9;1.250", "--decimal point", {"decimal": "comma"}, 1.25),
        ("x_m\tk (veh/km)\n0\t1,250\n9\t1,250", "--decimal point", {"decimal": "comma"}, 0.00125),
        ("x,k_veh_m\n0,0.2\n1.5,0.2", "--position-unit m", {"position_unit": "km"}, 0.2),
        ("x_m,k_veh_m,k_veh_m\n0,1,2\n9,1,2", "--column density=2", {"columns": {"density": "3"}}, 2),
        ("x_m,Dichte (/m)\n0,1\n9,1", "", {}, 1),
        ("x_m,D m\n0,1\n9,1", "--column .density=D", {"columns": {"density": "d m"}}, 1),
        ("0,1\n900,1", "--column position=1", {"columns": {"x": "1", "density": "2"}}, 1),
        ("t,x_m,k_veh_m\n0,0,1\n0,9,1\n5,0,2\n5,9,2", "--frame last", {"frame": "5.0"}, 2),
        ({s: [["x_m", "k_veh_m"], [0, k], [9, k]] for s, k in (("A", 1), ("B", 2))}, "--sheet A", {"sheet": "b"}, 2),
    ],
)
def test_what_is_ambiguous_names_its_flag(start, remarks, text, flag, choices, density):
    if flag:
        with pytest.raises(Unsettled, match=flag):
            start(text)
    assert start(text, **choices).total_density == pytest.approx(density)
    assert flag or "is read as the density" in remarks[0]


def test_unitless_numbers_that_can_only_be_si_are_read_with_a_warning(start, remarks):
    initial = start("x,total_density,car_speed\n0,0.3,9\n200,0.1,9")
    assert (initial.total_density, initial.car_speed) == (((0, 0.3), (200, 0.1)), 9)
    assert [text.split(" so ")[1].split()[0] for text in remarks] == ["m", "veh/m", "m/s"]
    with pytest.raises(Unsettled, match="--speed-unit km/h"):
        start("x,total_density,car_speed\n0,0.3,40\n200,0.1,9")


def test_a_header_outranks_a_flag_and_says_so(start, remarks):
    assert start(CLEAN, speed_unit="mph").car_speed[0] == (0, 15)
    assert "read in km/h" in remarks[0]


@pytest.mark.parametrize("cell", ["", "n/a", "NaN", "inf", "1e999", "#DIV/0!", "about 7", "7 cats"])
def test_a_bad_cell_is_skipped_and_reported(start, remarks, cell):
    initial = start(CLEAN.replace("1100.25", cell))
    assert [x for x, _ in initial.car_density] == [0, 2000]
    assert len(initial.car_speed) == 3
    assert "Skipped 1 row" in remarks[0] and "line 3" in remarks[0] and cell in remarks[0]


def test_comments_totals_and_split_numbers_are_skipped_and_reported(observe, remarks):
    found = observe("note,occupancy,car speed (m/s)\na,0.1,9\n# b,0.2,8\nc,0,3,7\nd,0.4,6\nMean,0.25,7.5")
    assert found.points("car")[0].tolist() == [0.1, 0.4]
    assert all(words in remarks[0] for words in ("3 rows", "line 3 (a comment", "line 4 (more cells", "line 6 (a sum"))


def test_a_workbooks_percentages_are_fractions_and_hidden_sheets_are_left(write):
    rows = [["Occupancy (%)", "Car speed (m/s)"], [0.05, 9], [0.1, 8]]
    book = openpyxl.load_workbook(path := write({"Shown": rows, "Hidden": rows}))
    book["Hidden"].sheet_state = "hidden"
    for cell in ("A2", "A3"):
        book["Shown"][cell].number_format = "0.0%"
    book.save(path)
    assert solver.read_observations(path).points("car")[0].tolist() == [0.05, 0.1]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "is empty"),
        (HEADER, "no rows of data"),
        (CLEAN.replace(".", ",").replace("40", "40,5"), "decimal comma"),
        (CLEAN.replace("500", '"500') + "3000,1,1\n", "line 3: .* quote"),
        (CLEAN.replace("12.5", "-12.5"), "line 2: the car density must be from 0"),
        (CLEAN.replace("18", "1800"), "line 3: the speed must be from 0 to 200"),
        (CLEAN.replace("2000", "1e300"), "line 4: the position"),
        (CLEAN + "500,1,1\n500,2,2", "line 6: this is a third value"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a table"),
        (b"\xd0\xcf\x11\xe0 old", "save it as plain xlsx"),
        (b"PK\x03\x04 cut off", "damaged"),
        ({"Formulas": [["x_m", "k_veh_m"], [0, "=1+1"], [1, "=2"]]}, "formulas"),
    ],
)
def test_a_fault_is_named_under_its_key(start, content, words):
    with pytest.raises(ScenarioError, match=words) as error:
        start(content)
    assert error.value.key == "initial.file"


@pytest.mark.parametrize(("limit", "most"), [("TABLE_BYTES", 50), ("TABLE_CELLS", 8), ("TABLE_COLUMNS", 2)])
@pytest.mark.parametrize("form", ["clean", "workbook"])
def test_limits(start, monkeypatch, limit, most, form):
    monkeypatch.setattr(limits, limit, most)
    with pytest.raises(ScenarioError, match="than the limit"):
        start(FORMS[form])


def test_a_workbook_that_unpacks_too_large_is_refused_unread(write, monkeypatch):
    with zipfile.ZipFile(path := write({"Data": CELLS}), "a", zipfile.ZIP_DEFLATED) as book:
        book.writestr("padding", bytes(2_000_000))
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 1_000_000)
    with pytest.raises(ScenarioError, match="unpacks to more than the limit of 1 MB"):
        solver.read_observations(path)


@pytest.mark.parametrize("padding", ["", "   "])
def test_too_many_cells_between_spaces_are_refused_unsplit(monkeypatch, padding):
    def split():
        raise AssertionError("the rows are being split")

    monkeypatch.setattr(limits, "TABLE_CELLS", 300)
    row = f"{padding}1 {padding}-2 {padding}3\n".encode()
    assert len(parse(row * 100, "t.txt")[0].rows) == 100
    with pytest.raises(ScenarioError, match="limit of 300 cells"):
        parse(row * 101, "t.txt", split)
