import openpyxl
import pytest

import solver


@pytest.fixture
def write(tmp_path):
    """Writes text, bytes, or sheets of rows as a workbook."""

    def write_table(content, name="table.csv"):
        path = tmp_path / name
        if isinstance(content, dict):
            book = openpyxl.Workbook()
            book.remove(book.active)
            for title, rows in content.items():
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            book.save(path := path.with_suffix(".xlsx"))
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_table


@pytest.fixture
def remarks():
    return []


@pytest.fixture
def start(write, remarks):
    def initial_from(content, **choices):
        changes = {"initial.file": write(content), "model": "coupled", "road.length": 3000}
        return solver.load("paper-free-20", changes, choices=choices, warn=remarks.append).initial

    return initial_from


@pytest.fixture
def demand(write, remarks):
    def inflow_from(content, **choices):
        changes = {"inflow.file": write(content), "run.duration": 4000}
        return solver.load("signalised-street", changes, choices=choices, warn=remarks.append).inflow

    return inflow_from


@pytest.fixture
def count(write, remarks):
    return lambda content, **choices: solver.read_counts(write(content), warn=remarks.append, **choices)


@pytest.fixture
def observe(write, remarks):
    return lambda content, **choices: solver.read_observations(write(content), warn=remarks.append, **choices)
