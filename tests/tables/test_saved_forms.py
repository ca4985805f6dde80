"""Every reader gives the same for a file as Windows and spreadsheets save it, and for the clean file."""

import csv
import gzip
import io
import re
from datetime import date, datetime, time

import numpy as np
import openpyxl
import pytest

import solver
from solver import ScenarioError, limits
from tests.fuzz.readers import DATA, DETECTORS, OBSERVATIONS, PROFILES
from tests.trajectories.test_trajectory_files import LAYOUTS

TITLE = "Relevé du carrefour – côté nord"


def joined(rows, separator=",", end="\r\n"):
    csv.writer(text := io.StringIO(), delimiter=separator, lineterminator=end).writerows(rows)
    return text.getvalue()


def european(rows):
    return [[cell.replace(".", ",") if re.fullmatch(r"-?\d+\.\d+", cell) else cell for cell in row] for row in rows]


def padded(rows, more):
    width = max(map(len, rows)) + more
    return [[*row, *[""] * (width - len(row))] for row in rows]


def typed(cell):
    """What a spreadsheet makes of the text."""
    for pattern, kind in [
        (r"-?(0|[1-9]\d*)(\.\d+)?", float),
        (r"[01]\d:\d\d(:\d\d)?", time.fromisoformat),
        (r"\d{4}-\d\d-\d\d", date.fromisoformat),
        (r"\d{4}-\d\d-\d\d \d\d:[\d:.]+", datetime.fromisoformat),
    ]:
        if re.fullmatch(pattern, cell):
            return kind(cell)
    return cell or None


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([typed(cell) for cell in row])
    book.save(file := io.BytesIO())
    return file.getvalue()


SAVED = {
    "CSV UTF-8": lambda rows: joined(rows).encode("utf-8-sig"),
    "Unicode text": lambda rows: joined(rows, "\t").encode("utf-16"),
    "UTF-16 with no mark": lambda rows: joined(rows).encode("utf-16-be"),
    "European CSV": lambda rows: joined(padded([[TITLE], [], *european(rows), []], 0), ";").encode("cp1252", "replace"),
    "empty columns": lambda rows: joined(padded(rows, 3)).encode(),
    "formatted rows": lambda rows: joined(padded(rows, 1100)).encode(),
    "gzipped": lambda rows: gzip.compress(joined(rows).encode()),
    "xlsx": workbook,
}


def counts(path, **choices):
    found = solver.read_counts(path, warn=len, **choices)
    return {"when": (found.duration, found.clock_start or 0), **found.flows}


def profile(path):
    changes = {"initial.file": path, "model": "coupled"}
    scenario = solver.load("paper-free-20", changes, choices={"frame": "last"}, warn=len)
    return {name: scenario.initial_density(name) for name in scenario.classes}


def observations(path):
    return {"car": solver.read_observations(path, warn=len, interval="5min").points("car")}


def day(path, **choices):
    found = solver.read_day(path, warn=len, **choices)
    fields = {(name, each): found.values(each, name) for name in found.classes for each in ("flow", "speed")}
    return {"when": (found.duration, found.clock_start or 0), "where": found.positions, **fields}


def cells(text):
    separator = ";" if ";" in text else ","
    return [[cell.strip() for cell in row] for row in csv.reader(text.splitlines(), delimiter=separator)]


def sheet(name, **choices):
    return counts, cells((DATA / "count_sheets" / f"{name}.csv").read_text(encoding="utf-8")), choices


def tracks(name):
    text, line = LAYOUTS[name]
    return (
        day,
        cells(text)[: 8 if name in ("pneuma", "datafromsky") else 60],
        {"line": line},
    )


SHEETS = ("mc-lv-hv", "date-column", "row-per-vehicle", "times-across", "two-peaks", "sumo-intervals", "hour-numbers")
FILES = {
    **{f"counts, {name}": sheet(name) for name in SHEETS},
    "counts, directions": sheet("directions", group="all"),
    **{f"profile {number}": (profile, cells(text), {}) for number, text in enumerate(PROFILES[1:])},
    **{f"observations {number}": (observations, cells(text), {}) for number, text in enumerate(OBSERVATIONS)},
    **{f"detectors {number}": (day, cells(text), choices) for number, (text, choices) in enumerate(DETECTORS[::3])},
    **{f"trajectories, {name}": tracks(name) for name in LAYOUTS if name not in ("sumo xml", "ngsim text")},
}


@pytest.mark.slow
@pytest.mark.parametrize("file", FILES)
def test_a_table_however_it_was_saved(write, file):
    read, rows, choices = FILES[file]
    clean = read(write(joined(rows, end="\n")), **choices)
    for way, save in SAVED.items():
        saved = read(write(save(rows)), **choices)
        assert saved.keys() == clean.keys(), way
        for key, values in clean.items():
            np.testing.assert_allclose(saved[key], values, rtol=1e-9, err_msg=f"{way}: {key}")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_sumos_xml_a_scenario_and_a_mapping_however_they_were_saved(write, encoding):
    def saved(text, name):
        return write(text.replace("\n", "\r\n").encode(encoding), name)

    xml, line = LAYOUTS["sumo xml"]
    np.testing.assert_equal(day(saved(xml, "saved.xml"), line=line), day(write(xml, "clean.xml"), line=line))
    text = (DATA / "every_key_format_1.toml").read_text(encoding="utf-8").encode("cp1252", "replace").decode("cp1252")
    assert solver.load(saved(text, "saved.toml")) == solver.load(write(text, "clean.toml"))
    table = write("Time,Direction,Cars\n07:00-07:15,Côté,9\n07:00-07:15,Pont,4")
    assert solver.read_counts(table, mapping=saved('group = "Côté"\n', "map.toml")).vehicles == {"car": 9}


def test_a_gzipped_table_is_held_to_the_limit_unpacked(write, monkeypatch):
    text = DETECTORS[0][0].encode()
    with pytest.raises(ScenarioError, match="damaged or cut short"):
        day(write(gzip.compress(text)[:-9], "day.csv.gz"))
    monkeypatch.setattr(limits, "TABLE_BYTES", len(text))
    assert len(day(write(gzip.compress(text), "day.csv.gz"))["where"]) == 3
    with pytest.raises(ScenarioError, match="unpacks to more than the limit"):
        day(write(gzip.compress(text + b"\n"), "day.csv.gz"))
