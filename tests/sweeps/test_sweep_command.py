import csv
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import solver
from solver import cli
from solver.studies import evaluator
from solver.style import CLASS_COLOURS


@pytest.fixture
def hetaro(tmp_path, monkeypatch, street):
    monkeypatch.chdir(tmp_path)
    solver.save(street, "street.toml")
    return lambda line: cli.main(["sweep", "street.toml", *line.split()], lambda *_: pytest.fail("a window was opened"))


def table(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def shows(path, colour):
    return (np.asarray(Image.open(path).convert("RGB")) == list(bytes.fromhex(colour[1:]))).all(axis=2).any()


@pytest.mark.slow
def test_the_csv_has_the_promised_columns_and_reads_back_exactly(hetaro, street, capsys):
    assert hetaro("--vary motorcycle_share=0:1:2 --vary road.width=7,-1 --out s.csv --figure s.png") == 0
    rows, sweep = table("s.csv"), solver.sweep(street, {"motorcycle_share": [0, 1], "road.width": [7, -1]})
    assert list(rows[0])[:4] == [*sweep.vary, "motorcycle_vehicles_start", "motorcycle_vehicles_end"]
    assert rows == [{key: "" if value is None else str(value) for key, value in row.items()} for row in sweep.rows()]
    assert shows("s.png", "#fde725") and shows("s.png", "#d7191c")  # the top of the scale, and a failed run
    said = capsys.readouterr()
    assert not said.out and "2 of 4 runs failed" in said.err and "share of flow" in said.err


@pytest.mark.slow
def test_the_study_is_printed_or_drawn(hetaro, capsys):
    assert hetaro("--study --set run.duration=4") == 0
    header, *lines = capsys.readouterr().out.splitlines()
    assert header.split()[:4] == ["motorcycle_share", "share_of", "signal_capacity_veh_s", "car_equivalent"]
    assert len(lines) == 21 and lines[0].split()[:4] == ["0", "flow", "0.54715", "-"]
    assert hetaro("--study --set run.duration=4 --figure s.png --units traffic") == 0
    assert all(shows("s.png", colour) for colour in CLASS_COLOURS.values())


def test_ctrl_c_writes_the_finished_rows(hetaro, monkeypatch, capsys):
    record = solver.Sweep.record

    def interrupt(sweep, index, outcome):
        record(sweep, index, outcome)
        monkeypatch.setattr(solver.Sweep, "record", record)
        raise KeyboardInterrupt

    monkeypatch.setattr(solver.Sweep, "record", interrupt)
    monkeypatch.setattr(evaluator, "_STEPS_WORTH_A_PROCESS", np.inf)
    assert hetaro("--vary run.duration=2,1e6 --workers 1 --out s.csv") == 130
    assert [row["run.duration"] for row in table("s.csv")] == ["2.0"]
    assert "s.csv holds the 1 finished runs of 2" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("", "--vary --study is required"),
        ("--vary road.width", "KEY=START:STOP:COUNT"),
        ("--vary road.width=1:2", "KEY=START:STOP:COUNT"),
        ("--vary road.width=1:2:2.5", "KEY=START:STOP:COUNT"),
        ("--vary road.width=1:2:0", "at least one value"),
        ("--vary road.width=1:inf:3", "finite"),
        ("--vary road.width=1:2:99999999999", "at most 100,000 runs"),
        ("--vary road.width=5 --vary road.width=6", "twice"),
        ("--vary width=5", "nearest known one"),
        ("--study --show delay", "nearest is mean_delay_s"),
        ("--study --figure s.bmp", "must end in"),
        ("--study --out nowhere/s.csv", "folder does not exist"),
        ("--study --out street.toml", "would replace the input"),
        ("--study --out s.png --figure s.png", "two different outputs"),
        ("--vary road.width=5 --vary car.width=1 --vary car.length=4 --figure s.png", "one or two"),
    ],
)
def test_bad_input_gets_one_message_before_any_run(hetaro, capsys, line, words):
    assert hetaro(line) == cli.BAD_INPUT
    (message,) = capsys.readouterr().err.splitlines()
    assert words in message and [path.name for path in Path().iterdir()] == ["street.toml"]


@pytest.mark.parametrize("vary", [{"road.width": [7]}, {"road.width": [7], "run.cells": [9, 5]}])
@pytest.mark.slow
def test_a_sweep_can_be_drawn_before_it_has_run_and_with_one_value(street, tmp_path, vary):
    solver.save_sweep(solver.Sweep(street, vary), tmp_path / "s.svg", "throughput_veh_s", "traffic")
    text = (tmp_path / "s.svg").read_text()
    assert "Throughput (veh/h)" in text and "Road width (m)" in text and "Only 0 of" in text
    with pytest.raises(solver.HetaroError, match=r"must end in \.csv"):
        solver.save_sweep(solver.Sweep(street, vary), tmp_path / "s.xlsx")
