import csv

import numpy as np
import openpyxl
import pypdfium2
import pytest

import solver
from solver import limits
from solver.analysis.street_series import travel_times
from solver.cli import main
from solver.elements.element import Element
from solver.errors import WriteError
from solver.reports import inputs, pdf, results, series, wording
from solver.reports.comparison import run_options
from solver.reports.cross_streets import cross_delays
from solver.reports.options import Compared, letter_of, with_kept
from solver.scenario.scenario import Option
from solver.studies.evaluator import Evaluator

STREET = solver.load("city-street").updated(
    {
        "title": "",
        "road.length": 160.0,
        "run": {"cells": 4, "duration": 60.0, "warm_up": 20.0, "scheme": "upwind", "clock_start": 25180.0},
        "inflow": {"motorcycle": 0.3, "car": 0.2},
        "signal": [{"name": "=Market", "position": 120.0, "red": 10.0, "green": 10.0, "cross_flow_ratio": 0.1}],
    }
)
TWO_WAY = STREET.updated(
    {"opposite.car": 0.1, "side_road": [{"position": 40.0, "leaving": 0.1, "joining": {"car": 0.05}}]}
)
GREENER = {"signal.red": 5.0, "signal.green": 15.0}
NAMES = ["=1+1", "Đường #emph[x] $y$ Улица"]


@pytest.fixture(scope="module")
def two():
    return solver.compare(dict(zip(NAMES, [TWO_WAY, TWO_WAY.updated(GREENER)], strict=True)), title="@Study <b>")


def not_run(*scenarios):
    return [Compared(letter_of(n), str(n), each, {}, None) for n, each in enumerate(scenarios)]


def pages_of(path):
    return [" ".join(page.get_textpage().get_text_range().split()) for page in pypdfium2.PdfDocument(path)]


def test_the_figures_are_those_of_a_plain_run(two):
    plain = solver.simulate(TWO_WAY)
    assert two.summaries[NAMES[0]] == plain.summary
    record = two.options[0].records["Forward"]
    assert record.queues[0, record.time > 20].max() == plain.summary["signals"][0]["longest_queue_m"]
    trips = np.interp(plain.time, record.time, record.trips["car"])
    assert np.nanmean(trips) == pytest.approx(np.nanmean(travel_times(plain, "car")), rel=0.03)


def test_the_summary_adds_both_directions_and_the_formulas(two):
    figures, own = dict(zip(two.summary.headings, two.summary.rows[0], strict=True)), two.summaries[NAMES[0]]
    lost = sum(side[name]["total_delay_s"] for side in (own, own["opposite"]) for name in ("car", "motorcycle"))
    assert figures["Simulated delay (veh·h)"] == pytest.approx(lost / 3600)
    assert figures["Demand (veh)"] == pytest.approx(40 * (0.3 + 0.2 + 0.1 + 0.05))
    parts = [value for heading, value in figures.items() if heading.endswith("(veh·h)")]
    assert len(parts) == 4 and min(parts) > 0 and sum(parts[:3]) == pytest.approx(parts[3])
    assert two.finding.startswith("Option B (Đường") and two.finding.endswith("than A for the cross streets.")


def test_a_report_states_the_assumptions_of_each_model_once():
    def headings(*scenarios):
        return [heading for heading, _ in wording.assumptions(not_run(*scenarios))][:3]

    paper = solver.Scenario()
    assert headings(paper, STREET, STREET) == ["The model.", "The paper's model.", "Calibration."]
    assert headings(paper) == ["The paper's model.", "Calibration.", "The grid."]
    assert headings(STREET) == ["The model.", "Calibration.", "Delay is likely to be low."]


def test_a_wider_road_brings_the_cross_street_no_traffic():
    first, wider = cross_delays([STREET, STREET.updated({"road.width": 10.5})])
    assert first == pytest.approx(wider) and cross_delays([STREET.updated({"signal.cross_flow_ratio": 0})]) == [None]


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"demand_factor": 0.8}, "unequal demand: 1,800 veh/h in A; 1,440 veh/h in B"),
        ({"inflow": {"motorcycle": 0.2, "car": 0.3}}, "unequal demand by class"),
        ({"run.duration": 40}, "unequal periods: 07:00 to 07:00:40 in A; 07:00 to 07:00:20 in B"),
        ({"road.length": 200}, "unequal length"),
        ({"signal.cross_flow_ratio": 0}, "unequal demand on the cross streets"),
    ],
)
@pytest.mark.slow
def test_unlike_options_are_not_ranked(changes, said):
    comparison = solver.compare([STREET, STREET.updated(changes)])
    assert said in comparison.warnings[0] and "not ranked" in comparison.finding


def test_a_new_timing_that_gains_from_inputs_left_at_zero_is_told():
    def cautions(first, changes):
        return " ".join(wording.cautions(not_run(first, first.updated(changes))))

    bare, shorter = STREET.updated({"signal.cross_flow_ratio": 0}), {"signal.red": 8.0, "signal.green": 8.0}
    assert "cross street has no demand at =Market" in cautions(bare, GREENER)
    assert "lost time is 0 at 120 m" in cautions(bare.updated({"signal.name": ""}), shorter)
    assert not cautions(STREET, GREENER) and not cautions(bare, {"signal.offset": 5.0})
    assert not cautions(bare.updated({"signal.lost_time": 2.0}), shorter)


def test_demand_that_never_entered_is_told():
    comparison = solver.compare(STREET.updated({"opposite.car": 3.0}))
    assert any("opposite direction" in text and "never entered" in text for text in comparison.warnings)
    assert comparison.summary.rows[0][comparison.summary.headings.index("Still waiting to enter (veh)")] > 50


def test_every_change_of_an_input_is_listed():
    stretch = {"start": 40.0, "end": 80.0}
    base = TWO_WAY.updated(
        {
            "narrowing": [stretch | {"width": 5.0, "from_time": 10.0, "until_time": 20.0}],
            "speed_limit": [stretch | {"speed": 8.0, "until_time": 20.0}],
            "motorcycle_lane": [stretch | {"width": 2.0}],
            "edit": [stretch | {"time": 5.0, "car_density": 0.01}],
            "inflow.car": [[20, 0.1], [60, 0.3]],
        }
    )
    changes = [{"inflow.car": [[20, 0.3], [60, 0.1]]}, {"side_road.joining.car": 0.06}, {"opposite.car": 0.2}]
    changes += [{"outflow.speed": 5}, {"initial.total_density": 0.01}, {"edit.car_speed": 0}, {"law": "newell"}]
    changes += [{"car.length": 4.00001}, {"run.cells": 5}, {"narrowing.direction": "both"}, {"signal": None}]
    for table, number, element in base.numbered(Element):
        for key in element.numbers():
            value = 50.0 if key == "every" else element.value(key) + 0.25
            changes.append({f"{table}.{number}.{key}": value})
    assert not any(row.differs for row in inputs.input_rows(not_run(base, base)))
    for change in changes:
        options = not_run(base, base.updated(change))
        rows = inputs.difference_table(options, inputs.input_rows(options)).rows
        assert rows and all(row[2] != row[3] for row in rows), change


def test_a_scenario_follows_its_options_unless_it_is_one_of_them():
    kept = STREET.with_options([("Today", STREET)]).updated({"title": "Study"})
    assert [name for name, _ in with_kept([("file", kept)])] == ["Today"]
    both = with_kept([("file", kept.updated(GREENER)), ("Today", STREET)])
    assert [name for name, _ in both] == ["Today", "file", "Today (2)"]
    assert [letter_of(n) for n in (0, 25, 26, 702)] == ["A", "Z", "AA", "AAA"]


def test_a_run_is_done_once():
    known, done = {}, []
    with Evaluator() as evaluator:
        first = run_options(
            [Option("a", STREET), Option("b", STREET.updated({"title": "b"}))], evaluator, done.append, known
        )
        again = run_options([Option("c", STREET)], evaluator, pytest.fail, known)
    assert len(known) == 1 and again[0].records["Forward"] is first[1].records["Forward"] and done[-1] == 1


def test_many_cycles_give_a_point_each():
    quick = STREET.updated({"signal.red": 2.0, "signal.green": 2.0})
    (option,) = solver.compare(quick).options
    curve = series.queue_curves([option])["=Market", "Forward"][option]
    assert curve.by_cycle and curve.time.tolist() == list(range(22, 60, 4))


def test_the_workbook_holds_numbers_and_text_that_stays_text(two, tmp_path):
    two.save(tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert {cell.data_type for sheet in book for row in sheet.iter_rows() for cell in row} == {"s", "n"}
    headings, first, *_ = book["Signals"].values
    row, signal = dict(zip(headings, first, strict=True)), two.summaries[NAMES[0]]["signals"][0]
    assert (row["Option"], row["Signal"]) == ("A. =1+1", "=Market")
    assert row["Simulated delay (s/veh)"] == pytest.approx(signal["delay_s"], rel=1e-14)
    assert row["Flow (veh/h)"] == pytest.approx(3600 * signal["flow_veh_s"], rel=1e-14)
    assert ("=Market", "Green", "s", "Yes", 10, 15) in book["Inputs"].values
    assert {"Queues", "Travel times", "Notes", "Demand", "Side roads"} < set(book.sheetnames)


def test_the_csv_table_has_a_column_for_each_option(two, tmp_path):
    two.save(tmp_path / "a.CSV")
    with (tmp_path / "a.CSV").open(encoding="utf-8-sig", newline="") as file:
        headings, *rows = csv.reader(file)
    assert headings[-2:] == [option.label for option in two.options] and {len(row) for row in rows} == {9}
    (row,) = (
        row for row in rows if row[:6] == ["Signals", "'=Market", "Opposite", "Whole run", "Cars", "Random delay"]
    )
    delays = [each["opposite"]["signals"][0]["random_delay_s"] for each in two.summaries.values()]
    assert row[6] == "s/veh" and list(map(float, row[7:])) == delays
    assert float(next(row for row in rows if row[5] == "Total delay against A")[8]) < 0


@pytest.mark.slow
def test_the_pdf_has_every_part_as_real_text(two, tmp_path):
    assert two.save(tmp_path / "a.pdf") == []
    pages = pages_of(tmp_path / "a.pdf")
    assert all(f"Page {number} of {len(pages)}" in text for number, text in enumerate(pages, start=1))
    assert all(text in pages[0] for text in ("@Study <b>", *NAMES, f"{results.total_delay(two.options[1]):.3f}"))
    whole = " ".join(pages)
    for text in ("Plan of the road", "1. Side road", "Random delay is not simulated", "Travel time (s)", "SUMO"):
        assert text in whole


@pytest.mark.slow
@pytest.mark.parametrize(("title", "searched"), [("Улица Đường", False), ("中山路", True)])
def test_installed_fonts_are_searched_only_for_letters_that_need_them(tmp_path, monkeypatch, title, searched):
    asked = []
    monkeypatch.setattr("typst.compile", lambda *_, ignore_system_fonts, **__: asked.append(ignore_system_fonts) or b"")
    solver.compare({"a": STREET}, title=title).save(tmp_path / "a.pdf")
    assert asked == [not searched]


@pytest.mark.slow
def test_too_many_rows_by_period_are_left_out_and_that_is_told(two, tmp_path, monkeypatch):
    monkeypatch.setattr(pdf, "_MOST_DETAIL", 5)
    (remark,) = solver.Comparison(two.options[:1]).save(tmp_path / "a.pdf")
    assert "too many for the PDF" in remark and remark in " ".join(pages_of(tmp_path / "a.pdf"))


@pytest.mark.slow
def test_many_options_with_long_names_stay_on_the_page(tmp_path):
    ring = solver.load("paper-congested-20", {"run.duration": 1, "run.cells": 8})
    named = {f"{n}{'W' * 199}": ring.updated({"road.width": 12 + n % 2}) for n in range(6)} | {"\U00016a70\x07": ring}
    (remark,) = solver.compare(named).save(tmp_path / "a.pdf")
    assert "U+16A70" in remark
    for page in pypdfium2.PdfDocument(tmp_path / "a.pdf"):
        text = page.get_textpage()
        lefts, _, rights, _ = zip(*map(text.get_charbox, range(text.count_chars())), strict=True)
        assert min(filter(None, lefts)) > 45 and max(rights) < page.get_width() - 45


@pytest.mark.parametrize("suffix", ["pdf", "xlsx", "csv"])
def test_a_cancelled_file_leaves_the_old_one(two, tmp_path, suffix):
    def cancel(done):
        raise InterruptedError

    (path := tmp_path / f"a.{suffix}").write_text("old")
    with pytest.raises(InterruptedError):
        two.save(path, cancel)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_bad_input_is_refused_by_name(two, tmp_path, monkeypatch):
    with pytest.raises(solver.ScenarioError, match=r"use solver\.load"):
        solver.compare(["arterial", "crash"])
    with pytest.raises(solver.ScenarioError, match="not 0"):
        solver.compare([])
    with pytest.raises(solver.ScenarioError, match='in the option "Full"'):
        solver.compare({"Fine": STREET, "Full": STREET.updated({"initial.total_density": 9})})
    monkeypatch.setattr(limits, "REPORT_ROWS", 30)
    with pytest.raises(WriteError, match="more than 30 rows"):
        two.save(tmp_path / "a.pdf")


def test_the_command_sets_keys_in_every_option_and_keeps_its_inputs(tmp_path, capsys):
    solver.save(STREET.with_options([("Greener", STREET.updated(GREENER))]), source := tmp_path / "today.csv")
    assert main(["compare", str(source), "--set", "demand_factor=2"], None) == 0
    printed = capsys.readouterr().out
    assert "Greener" in printed and "B. today" in printed
    assert next(line for line in printed.splitlines() if line.startswith("Demand")).split()[-2:] == ["40", "40"]
    for out, reason in ((source, "would replace the input"), (tmp_path / "a.doc", "must end in .pdf")):
        assert main(["compare", str(source), "--out", str(out)], None) == 2 and reason in capsys.readouterr().err
    assert solver.load(source).with_options(()) == STREET
