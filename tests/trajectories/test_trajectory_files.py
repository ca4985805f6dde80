"""One stream of traffic, written in every layout and in every way, gives the same fields."""

import gzip
import io
import json
import random

import numpy as np
import openpyxl
import pytest

import solver
from solver import ScenarioError, limits
from solver.analysis import samples
from solver.analysis.road_line import LocalPlane
from solver.cli import main
from solver.io.trajectories import reading, stream
from solver.io.trajectories.day import read_trajectories
from solver.io.trajectories.reading import holds_trajectories

# A car every 2 s at 10 m/s, and a motorcycle every 4 s at 5 m/s, fill 100 m for 20 s.
TRAFFIC = {"car": (2, 10), "motorcycle": (4, 5)}
ROWS = [
    (f"{1000 * (name == 'car') + number}", name, time, x)
    for name, (headway, speed) in TRAFFIC.items()
    for number in range(1, 40)
    for time in np.arange(0, 20.5, 0.5).tolist()
    if -10 <= (x := speed * (time + 30.25 - number * headway)) <= 110
]
HEADER = "id,type,time (s),position (m)"
PLAIN = "\n".join([HEADER, *(",".join(map(str, row)) for row in ROWS)]) + "\n"
GRID = {"cell_length": 20, "interval": 4}
ATHENS = LocalPlane(37.98, 23.73)


def degrees(x, aside=0.0):
    return [f"{each:.11f}" for each in ATHENS.degrees(0.6 * x - 0.8 * aside, 0.8 * x + 0.6 * aside)]


def table(header, row):
    return "\n".join([header, *(row(*each) for each in ROWS)]) + "\n"


def by_vehicle(header, start, sample):
    rows = {}
    for number, name, time, x in ROWS:
        rows.setdefault(number, [start(number, name)]).append(sample(time, x))
    return "\n".join([header, *("; ".join(row) + "; " for row in rows.values())])


def sumo_xml():
    steps = {}
    for number, name, time, x in ROWS:
        steps.setdefault(time, []).append(f'<vehicle id="v.{number}" x="{x}" y="-1.6" type="{name}"/>')
    body = "\n".join(f'<timestep time="{time}">{"".join(each)}</timestep>' for time, each in sorted(steps.items()))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<!-- a comment -->\n<fcd-export>\n{body}\n</fcd-export>\n'


def ngsim(number, name, time, x, separator=","):
    cells = [
        number,
        int(time * 10),
        9,
        int(1113433135300 + time * 1000),
        6,
        x / 0.3048,
        0,
        0,
        14,
        6,
        1 + (name == "car"),
    ]
    return separator.join(map(str, cells + [0] * 7))


NGSIM = (
    "Vehicle_ID,Frame_ID,Total_Frames,Global_Time,Local_X,Local_Y,Global_X,Global_Y,v_Length,v_Width,v_Class,v_Vel,"
    "v_Acc,Lane_ID,Preceding,Following,Space_Headway,Time_Headway"
)
ON_THE_GLOBE = " ".join(",".join(degrees(x)) for x in (0, 100))
LAYOUTS = {
    "plain": (PLAIN, "0 100"),
    "chennai": (
        table(
            "Vehicle Number,Vehicle Type,Time (sec),Length (m),Long Distance (m),Long Speed (m/sec),Lat Distance (m)",
            lambda number, name, time, x: f"{number},{1 + (name == 'car')},{time},4,{x},1,3",
        ),
        "0 100",
    ),
    "ngsim": (table(NGSIM, ngsim), "0 100"),
    "ngsim text": (table("", lambda *row: "  " + ngsim(*row, "   ")).lstrip("\n"), "0 100"),
    "ngsim rounded": (
        table(NGSIM, lambda *row: ngsim(*row).replace(ngsim(*row).split(",")[3], "1.11343E+12")),
        "0 100",
    ),
    "songdo": (
        table(
            "Vehicle_ID,Timestamp,Ortho_X,Local_X,Local_Y,Latitude,Longitude,Vehicle_Class,Vehicle_Speed",
            lambda n, name, t, x: f"{n},2022-10-07 17:52:{t:06.3f},0,0,0,{','.join(degrees(x))},{3 * (name != 'car')},",
        ),
        ON_THE_GLOBE,
    ),
    "sumo": (
        table(
            "timestep_time;vehicle_id;vehicle_x;vehicle_y;vehicle_type;vehicle_pos\n0.00;;;;;",
            lambda number, name, time, x: f"{time};f.{number};{x};-1.6;{name};{x % 30}",
        ),
        "0,0 100,0",
    ),
    "sumo xml": (sumo_xml(), "0,0 100,0"),
    "pneuma": (
        by_vehicle(
            "track_id; type; traveled_d; avg_speed; lat; lon; speed; lon_acc; lat_acc; time",
            lambda number, name: f"{number}; {name.title()}; 1; 1",
            lambda time, x: f"{'; '.join(degrees(x, 3))}; 0; 0; 0; {time}",
        ),
        ON_THE_GLOBE,
    ),
    "datafromsky": (
        by_vehicle(
            "Track ID; Type; Entry Time [s]; Trajectory(x [m]; y [m]; Speed [km/h]; Time [s]; )",
            lambda number, name: f"{number}; {name}; 0",
            lambda time, x: f"{5e5 - 0.6 * x}; {4e6 + 0.8 * x}; 0; {time}",
        ),
        "500000,4000000 499940,4000080",
    ),
}


@pytest.fixture
def read(tmp_path):
    def read(content, **choices):
        (path := tmp_path / "tracks.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_trajectories(path, choices)

    return read


def assert_exact(day, tolerance=1e-11):
    assert day.classes == ("motorcycle", "car") and day.speed["car"].shape == (5, 5)
    for name, (headway, speed) in TRAFFIC.items():
        np.testing.assert_allclose(day.flow[name], 1 / headway, rtol=tolerance)
        np.testing.assert_allclose(day.density[name], 1 / headway / speed, rtol=tolerance)
        np.testing.assert_allclose(day.speed[name], speed, rtol=tolerance)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_known_fields(read, tmp_path, layout):
    text, line = LAYOUTS[layout]
    tolerance = {"songdo": 2e-5, "pneuma": 2e-5, "datafromsky": 1e-9}.get(layout, 1e-11)
    day = read(text, line=line, **GRID | ({"cell_length": 19.9999} if line == ON_THE_GLOBE else {}))
    assert_exact(day, tolerance)
    assert holds_trajectories(tmp_path / "tracks.csv", beyond_doubt=True)
    assert day.clock_start == (17 * 3600 + 52 * 60 if layout == "songdo" else None)
    assert_exact(read(gzip.compress(text.encode()), line=line, interval=4), tolerance)


SAVED = {
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "unicode text": lambda text: text.replace(",", "\t").encode("utf-16"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quoted": lambda text: "\n".join('"' + line.replace(",", '","') + '"' for line in text.splitlines()),
    "spaced": lambda text: text.replace(HEADER, "vehicle id,vehicle type,time (s),pos (m)").replace(",", ", "),
    "title": lambda text: "Survey of the bridge, café side\n\n".encode("cp1252") + text.encode(),
    "empty rows and columns": lambda text: text.replace("\n", ",,\n,,,,,\n"),
    "units below": lambda text: text.replace(HEADER, "id,type,time,position\n,,s,m"),
    "joined": lambda text: text + text,
}


@pytest.mark.parametrize("way", SAVED)
def test_however_it_was_saved(read, way):
    day = read(SAVED[way](PLAIN), line="0 100", **GRID)
    assert_exact(day)
    assert not any("Skipped" in note or "assumed" in note for note in day.notes)


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [HEADER.split(","), *((int(number), *rest) for number, *rest in ROWS)]:
        book.active.append(row)
    book.save(path := tmp_path / "tracks.xlsx")
    assert holds_trajectories(path)
    assert_exact(read_trajectories(path, {"line": (0, 100), **GRID}))


@pytest.mark.parametrize("layout", ["plain", "sumo xml", "datafromsky"])
def test_row_order_and_block_boundaries_change_nothing(read, monkeypatch, layout):
    text, _ = LAYOUTS[layout]
    whole = read(text)
    for module, name, size in [(stream, "BLOCK", 331), (reading, "HEAD", 700), (samples, "_BATCH", 50)]:
        monkeypatch.setattr(module, name, size)
    monkeypatch.setattr(samples, "_BYTES_IN_MEMORY", 1000)
    lines = text.splitlines()
    body = slice(3, -1) if layout == "sumo xml" else slice(1, None)
    lines[body] = random.Random(1).sample(lines[body], len(lines[body]))
    pieces = read("\n".join(lines))
    assert pieces.notes == whole.notes
    for name in TRAFFIC:
        np.testing.assert_allclose(pieces.density[name], whole.density[name], rtol=1e-12)
        np.testing.assert_allclose(pieces.flow[name], whole.flow[name], rtol=1e-12)


def test_every_vehicle_is_accounted_for(read):
    paths = {
        "1,car": lambda t: (10 * t, 1),
        "2,car": lambda t: (100 - 10 * t, 4),
        "3,car": lambda t: (10 * t, 40),
        "4,car": lambda t: (50 + t, 10 * t - 50),
        "5,pedestrian": lambda t: (t + 3, 5),
        "6,bus": lambda t: (30 + 0.1 * (t % 2), 0),  # it stands, and its position jitters
    }
    rows = [f"{who},{t},{place(t)[0]},{place(t)[1]}" for who, place in paths.items() for t in range(11)]
    text = "\n".join(["id,type,t,x,y", *rows, "7,car,3,20,0"])
    day = read(text, line="0,0 100,0", interval=10, cell_length=100)
    assert day.notes[0] == (
        "Of 7 vehicles, 2 are on the road. Left out: 1 not simulated, 1 running the other way, 1 crossing it, "
        "1 off the road, 1 seen only once."
    )
    assert [day.density[name].item() for name in ("car", "bus")] == pytest.approx([0.01, 0.01])
    assert read(text, line="100,0 0,0", cell_length=100).speed["car"][0, 0] == pytest.approx(10)
    assert read(text, line="0,0 100,0", line_width=90).notes[0].startswith("Of 7 vehicles, 3 are")
    with pytest.raises(ScenarioError, match=r'--line "X,Y X,Y".*between 0,-50 and 100,50'):
        read(text)
    with pytest.raises(ScenarioError, match=r"no vehicle drives along.*6 off the road"):
        read(text, line="0,500 100,500")


def test_a_vehicle_that_turns_off_counts_until_then(read):
    rows = [f"1,car,{t},{10 * min(t, 5)},{30 * max(t - 5, 0)}" for t in range(11)]
    day = read("\n".join(["id,type,t,x,y", *rows]), line="0,0 100,0", interval=10, cell_length=50)
    np.testing.assert_allclose(day.flow["car"], [[0.1, 0]])
    assert "through a side of the strip, and counted only within it: 1 vehicle." in day.notes[1]


def test_the_road_is_found_where_it_is_straight_and_runs_either_way(read):
    day = read(table(HEADER, lambda number, name, time, x: f"{number},{name},{time},{500 - x}"))
    np.testing.assert_allclose(day.speed["car"], 10)
    assert np.mean(day.flow["car"]) == pytest.approx(0.5, rel=0.01) and "from 507.5 to 392.5 m" in day.notes[-1]


def test_a_number_that_is_used_again_and_a_pause_in_the_recording(read):
    rows = [f"1,{name},{start + t},{10 * t}" for name, start in (("car", 0), ("bus", 1000)) for t in range(21)]
    day = read("\n".join([HEADER, *rows]), line="0 200", interval=5)
    assert day.density["car"][0].sum() > 0 and day.density["bus"][-1].sum() > 0
    assert np.isnan(day.density["car"][100]).all() and "1 gap" in day.notes[1] and "not measured" in day.notes[2]


def test_a_vehicle_keeps_its_commonest_type(read):
    rows = [f"1,{'truck' if t == 4 else 'car' if t < 3 else ''},{t},{10 * t}" for t in range(11)]
    assert read("\n".join([HEADER, *rows])).classes == ("car",)


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        ("Medium Vehicle", "light_goods"),
        ("Heavy Vehicle", "truck"),
        ("Taxi", "car"),
        ("DEFAULT_VEHTYPE", "car"),
        ("DEFAULT_BIKETYPE", "bicycle"),
        ("veh_passenger", "car"),
        ("Tuk-Tuk", "three_wheeler"),
        ("xe máy", "motorcycle"),
    ],
)
def test_types_are_known_by_name(read, kind, name):
    assert read(f"{HEADER}\n1,{kind},0,0\n1,{kind},5,50").classes == (name,)


def test_thousands_may_be_grouped(read):
    text = table(HEADER.replace("(s)", "(ms)"), lambda n, name, t, x: f'{n},{name},"{1000 * t:,.0f}","{x + 950:,}"')
    assert_exact(read(text, line="950 1050", **GRID))


def test_times_of_day_run_past_midnight(read):
    def row(number, name, time, x):
        return f"{number},{name},{f'23:59:{time + 50:04.1f}' if time < 10 else f'00:00:{time - 10:04.1f}'},{x}"

    day = read(table("id,type,time,position (m)", row), line="0 100", **GRID)
    assert_exact(day)
    assert day.clock_start == 86390


def test_what_a_file_leaves_open_is_asked(read):
    text = table("who,kind,frame,x (px)", lambda number, name, t, x: f"{number},{name[0]}7,{t * 30},{x * 4}")
    choices = {"line": "0 100", **GRID}
    for asked, answer in [
        ("--column vehicle=who", {"columns": {"vehicle": "who", "type": "kind"}}),
        ("--time-unit 25fps", {"time_unit": "30fps"}),
        ("--position-unit 0.05m", {"position_unit": "0.25m"}),
        ("“c7” and “m7” is not known", {"classes": {"c7": "car", "m7": "motorcycle"}}),
    ]:
        with pytest.raises(ScenarioError, match=asked):
            read(text, **choices)
        choices |= answer
    assert_exact(read(text, **choices))


def test_one_site_of_several(read):
    text = table(NGSIM + ",Location", lambda *row: ngsim(*row) + ",i-80") + ngsim("5", "car", 9e6, 3) + ",us-101\n"
    with pytest.raises(ScenarioError, match=r"--group i-80 \(or us-101\)"):
        read(text)
    assert_exact(read(text, group="I-80", line="0 100", **GRID))


def test_bad_rows_are_named_and_spoil_no_others(read):
    lines = PLAIN.splitlines()
    lines[5:5] = ["1,car,soon,3", '2,"car,3,4', "3,car,1,2,5", "4,car,1,inf"]
    day = read("\n".join(lines), line="0 100", **GRID)
    assert_exact(day)
    assert "Skipped 4 rows: line 6 (“soon” under “time (s)”), line 7 (nothing under" in day.notes[1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]><fcd-export>&b;</fcd-export>', "DOCTYPE"),
        ("<net/>", "not the <fcd-export>"),
        ("<fcd-export>" + "<a>" * 99, "nested"),
        ("<fcd-export><timestep></fcd-export>", "broken in line 1"),
        (gzip.compress(PLAIN.encode())[:-40], "cut short"),
        ("", "holds no trajectories"),
        (f"{HEADER}\n1,car,0,0\n2,car,0,5", "at one time"),
        (f"{HEADER}\n1,car,0,0\n1,car,1,5000\n1,car,2,9000", "check the units"),
    ],
    ids=range(8),
)
def test_refusals_name_the_file_and_the_cause(read, content, message):
    with pytest.raises(ScenarioError, match=f"^tracks.csv: .*{message}"):
        read(content)


@pytest.mark.parametrize("limit", ["TRAJECTORY_BYTES", "TRAJECTORY_SAMPLES", "TRAJECTORY_VEHICLES", "EDIE_CELLS"])
def test_limits(read, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2000 if limit == "TRAJECTORY_BYTES" else 10)
    with pytest.raises(ScenarioError, match="limit of"):
        read(gzip.compress((PLAIN[:3000] + "\n" * 9000).encode() if limit == "TRAJECTORY_BYTES" else PLAIN.encode()))


def test_progress_rises_and_can_cancel(tmp_path, monkeypatch):
    monkeypatch.setattr(stream, "BLOCK", 2000)
    monkeypatch.setattr(reading, "HEAD", 2000)
    (path := tmp_path / "tracks.csv").write_text(PLAIN)
    seen = []
    read_trajectories(path, {}, progress=seen.append)
    assert len(seen) > 5 and seen == sorted(seen) and 0 <= seen[0] < seen[-1] <= 1

    def cancel(fraction):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        read_trajectories(path, {}, progress=cancel)


@pytest.mark.parametrize(
    "text",
    [
        "time_s,x_m,flow_veh_h,speed_km_h\n0,0,800,20\n0,100,700,25\n5,0,800,20",
        "id,time,position,speed\nA,0,0,20\nB,0,100,25\nA,5,0,20",
        "track_id,time,class,x,y\n1,3.2,car,5,5\n2,4.4,bus,6,7",
    ],
)
def test_other_tables_are_not_taken_for_trajectories(tmp_path, text):
    (path := tmp_path / "table.csv").write_text(text)
    assert not holds_trajectories(path)


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
def test_damaged_files_give_a_day_or_a_plain_error(read, tmp_path, layout):
    text, line = LAYOUTS[layout]
    chance = random.Random(layout)
    scraps = [b"", b'"', b"\n", b",", b";", b"\0", b"\xff", b"nan", b"1e308", b"-", b"<", b" ", b"9" * 12, b":"]
    for _ in range(30):
        data = bytearray(text.encode()[: chance.choice([300, 3000, 3000])])
        for _ in range(chance.randint(1, 8)):
            at = chance.randrange(len(data))
            data[at : at + chance.choice([0, 1, 9])] = chance.choice(scraps)
        try:
            day = read(bytes(data), **chance.choice([{}, {"line": line}]))
        except ScenarioError as error:
            assert str(error).startswith("tracks.csv") and len(str(error)) < 1000
        else:
            assert not any((values < 0).any() or np.isinf(values).any() for values in day.flow.values())
        assert holds_trajectories(tmp_path / "tracks.csv") in (True, False)


def test_read_day_takes_trajectories_and_a_line_of_numbers(tmp_path):
    (path := tmp_path / "street.xml").write_text(sumo_xml())
    told = []
    assert_exact(solver.read_day(path, warn=told.append, line=[(0, 0), (100, 0)], speed_unit="km/h", **GRID))
    assert told[0].startswith("street.xml: Of 27 vehicles") and "--speed-unit cannot apply" in told[1]


@pytest.mark.slow
def test_the_command_replays_trajectories(tmp_path, capsys):
    (path := tmp_path / "drone.csv").write_text(LAYOUTS["pneuma"][0])
    flags = ["--line", ON_THE_GLOBE, "--line-width", "8", "--cell-length", "19.9", "--interval", "4"]
    summary = tmp_path / "summary.json"
    assert main(["replay", str(path), *flags, "--engine", "numpy", "--summary", str(summary)], None) == 0
    found = json.loads(summary.read_text())["replay"]
    assert found["scored_positions_m"] == pytest.approx([19.9, 39.8, 59.7])
    assert found["scores"]["motorcycle"]["speed_m_s"]["measured"] == pytest.approx(5, rel=1e-4)
    assert "drone.csv: Of 27 vehicles" in capsys.readouterr().err


@pytest.mark.parametrize("row", ["Total,,4920,24562.5", "1012,car,5e-324,62.6"])
def test_a_sum_or_an_absurd_time_is_no_sample(read, row):
    day = read(PLAIN + row, line="0 100", **GRID)
    assert_exact(day)
    assert "Skipped 1 row" in day.notes[1]


def test_an_unclosed_heading_a_numbered_sheet_and_a_wrong_date_order(read):
    assert_exact(read(PLAIN.replace(HEADER, f"{HEADER},Trajectory("), line="0 100", **GRID))
    with pytest.raises(ScenarioError, match="--date-order takes day-first or month-first"):
        read(LAYOUTS["songdo"][0], date_order="american")
    openpyxl.Workbook().save(file := io.BytesIO())
    with pytest.raises(ScenarioError, match="no sheet “2024”"):
        read(file.getvalue(), sheet=2024)
