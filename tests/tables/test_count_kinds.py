"""Each kind of count sheet, in more shapes than the files under data/count_sheets. A slash parts the rows."""

import datetime
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import solver
from solver import ScenarioError
from solver.inputs import profiles
from solver.io.tables.classes import READY, schemes
from solver.io.tables.headers import meaning_of
from solver.io.tables.questions import Unsettled
from solver.io.tables.vocabulary import listing

H = 3600


def rows(text):
    return text.replace(" / ", "\n")


def per_interval(demand, name="car", length=900):
    edges = np.arange(0, demand.duration + 1, length, dtype=float)
    return np.round(profiles.cell_averages(demand.flows[name], edges) * length, 6).tolist()


def test_every_listed_name_is_read_as_its_class():
    vehicles = listing("vehicles")["class"]
    assert set(READY) <= set(vehicles) and all(set(each.values()) <= set(vehicles) for each in schemes().values())
    wrong = [
        name
        for vehicle, entry in vehicles.items()
        for name in map(str.strip, ",".join(entry.values()).split(","))
        if (meaning_of(name).vehicle, meaning_of(name).rest) != (vehicle, ())
    ]
    assert wrong == []


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("Time,2W,Car,3W,LCV", "motorcycle car three_wheeler light_goods"),
        ("Time,Two Wheelers,Cars & Taxis,Auto-rickshaws,Mini-Bus", "motorcycle car three_wheeler minibus"),
        ("Waktu,Sepeda Motor,Mobil Penumpang,Bus Besar,Truk 2 Sumbu", "motorcycle car bus truck"),
        ("Jam,SM,KR,KS,Sepeda", "motorcycle car truck bicycle"),
        ("Thời gian,Xe máy,Ô tô con,Xe buýt,Xe đạp", "motorcycle car bus bicycle"),
        ("เวลา,รถจักรยานยนต์ (คัน),รถยนต์,รถจักรยาน,รถบรรทุก", "motorcycle car bicycle truck"),
        ("Time,Motorcycle,Private car,Tricycle,Jeepney", "motorcycle car three_wheeler minibus"),
        ("Time,Okada,Keke,Danfo,Lorries", "motorcycle three_wheeler minibus truck"),
        ("Horário,Motos,Automóveis,Ônibus,Caminhões", "motorcycle car bus truck"),
        ("time,pedal_cycles,LGVs,buses_and_coaches,HGVs_2_rigid_axle", "bicycle light_goods bus truck"),
        ("Time,No. of cars,Number of motorbikes,Pickup_Trucks,Bus (15 min)", "car motorcycle light_goods bus"),
        ("Time,Cars,2 Axle Long,<5 Axl Double,Buses", "car light_goods truck bus"),
    ],
)
def test_local_names_need_no_flag_and_no_warning(count, remarks, header, expected):
    demand = count(rows(f"{header} / 07:00-07:15,1,20,300,4000 / 07:15-07:30,1,20,300,4000"))
    assert demand.vehicles == pytest.approx(dict(zip(expected.split(), (2, 40, 600, 8000), strict=True)))
    assert remarks == []


@pytest.mark.parametrize(
    ("header", "vehicle"),
    [
        ("Bike,Car", "motorcycle"),
        ("Bike,Motorcycle", "bicycle"),
        ("Bike,Cycle", "motorcycle"),
        ("Auto,Car", "three_wheeler"),
        ("Auto,Moto", "car"),
        ("Taxi,Boda boda", "minibus"),
        ("MP,SM", "car"),
        ("Car/Jeep/Van,Bus", "car"),
    ],
)
def test_a_name_with_two_meanings_is_settled_by_its_neighbours_and_reported(count, remarks, header, vehicle):
    text, name = rows(f"Time,{header} / 07:00,1,20 / 07:15,2,20"), header.split(",")[0]
    assert count(text).vehicles[vehicle] == 3
    assert len(remarks) == 1 and f"“{name}”" in remarks[0] and "--class" in remarks[0]
    assert count(text, classes={name: "truck"}).vehicles["truck"] == 3 and len(remarks) == 1


def test_columns_add_up_and_a_subtotal_is_not_counted_again(count, remarks):
    header = "Time,Cars,Taxis,2-axle trucks,3-axle trucks,All trucks,Buses,Small buses,Total"
    demand = count(rows(f"{header} / 7:00,50,5,4,3,7,2,1,65 / 7:15,60,6,9,4,13,1,3,83"))
    assert demand.vehicles == {"car": 121, "truck": 20, "bus": 3, "minibus": 4} and remarks == []
    demand = count(rows("Time,Cars,Bus,Truck,HV / 7:00,50,4,3,7 / 7:15,60,9,4,13 / 7:30,9,1,1,2"))
    assert demand.vehicles == {"car": 119, "bus": 14, "truck": 8}


def test_what_is_not_used_is_named_with_its_total_and_can_be_given_a_class(count, remarks):
    text = rows("Time,Cars,Hovercraft,Speed (km/h),Total PCU / 7:00,50,4,30,58.5 / 7:15,60,9,40,70")
    assert count(text).unused == {"“Hovercraft”": 13, "“Speed (km/h)”": 70, "“Total PCU”": 128.5}
    assert len(remarks) == 1 and "“Hovercraft” (13)" in remarks[0]
    assert count(text, classes={"hovercraft": "bus"}).vehicles == {"car": 110, "bus": 13}
    assert count(text, columns={"car": "Cars+Hovercraft"}).vehicles == {"car": 123} and len(remarks) == 1
    count(text, classes={"Hovercraft": "bus", "Zeppelin": "bus"})
    assert "“Zeppelin”" in remarks[-1]
    with pytest.raises(ScenarioError, match="must be motorcycle, car, bus"):
        count(text, classes={"Hovercraft": "boat"})


@pytest.mark.parametrize(
    ("text", "vehicles", "told"),
    [
        ("Time,Cars,Total / 7:00,5,20 / 7:15,6,30", {"car": 11, "motorcycle": 39}, "total less the car"),
        ("Time,MC,Trucks,Total / 7:00,5,1,20 / 7:15,6,1,30", {"car": 37, "motorcycle": 11, "truck": 2}, "total less"),
        ("Time,Trucks,Total / 7:00,5,20 / 7:15,6,30", {"total": 39, "truck": 11}, "total less the truck"),
        ("Time,Cars,Hovercraft,Total / 7:00,5,15,20 / 7:15,6,24,30", {"car": 11}, "“Hovercraft” (39)"),
        ("Time,Cars,Buses,Total / 7:00,5,1,6 / 7:15,6,1,9", {"car": 11, "bus": 2}, "differ, first on line 3"),
        ("Time,Cars,MC,Total / 7:00,5,1,6 / 7:15,6,1,5", {"car": 11, "motorcycle": 2}, "to 11 and the classes to 13"),
    ],
)
def test_a_total_gives_a_class_only_where_nothing_else_explains_it(count, remarks, text, vehicles, told):
    assert count(rows(text)).vehicles == vehicles
    assert len(remarks) == 1 and told in remarks[0]


def test_a_missing_count_is_not_made_up_for_by_another_class(count):
    assert count(rows("Time,Cars,Total / 7:00,5,20 / 7:15,,30")).vehicles == {"car": 5, "motorcycle": 15}


@pytest.mark.parametrize(
    "text",
    [
        "Time,Class 1,Class 2,Class 5,Class 9 / 7:00,1,20,3,4 / 7:15,1,20,3,4",
        "Time,Class,Count / 7:00,1,2 / 7:00,2,30 / 7:00,5,14 / 7:15,2,10",
    ],
)
def test_numbered_classes_are_asked_about(count, text):
    with pytest.raises(Unsettled, match="--codes fhwa"):
        count(rows(text))
    assert count(rows(text), codes="fhwa").vehicles == {"motorcycle": 2, "car": 40, "truck": 14}
    assert count(rows(text), codes="none").vehicles == {"total": 56}
    named = count(rows(text), classes={"1": "bus", "2": "car", "5": "car", "9": "car"})
    assert named.vehicles == {"car": 54, "bus": 2}


@pytest.mark.parametrize(
    ("header", "times", "start"),
    [
        ("Time", "07:00|07:15|07:30", 7),
        ("From,To", "07:00,07:15|07:15,07:30|07:30,07:45", 7),
        ("Time,", "07:00,07:15|07:15,07:30|07:30,07:45", 7),
        ("Time ending", "07:15|07:30|07:45", 7),
        ("Time", "07:00 - 07:14|07:15 - 07:29|07:30 - 07:44", 7),
        ("Time", "07:01-07:15|07:16-07:30|07:31-07:45", 7),
        ("Time", "07:00:00 to 07:14:59|07:15:00 to 07:29:59|07:30:00 to 07:44:59", 7),
        ("Time", "7.45|8.00|8.15", 7.75),
        ("Time", "07.00|07.15|07.30", 7),
        ("Waktu", "07.00 – 07.15 WIB|07.15 – 07.30 WIB|07.30 – 07.45 WIB", 7),
        ("Time (hrs)", "0700-0715|0715-0730|0730-0745", 7),
        ("Time", "1645|1700|1715", 16.75),
        ("Horário", "7h00|7h15|7h30", 7),
        ("Hour,Minute", "7,45|8,0|8,15", 7.75),
        ("Time", "11:30-11:45 AM|11:45-12:00 PM|12:00-12:15 PM", 11.5),
        ("Time", "4:00 - 4:15 p.m.|4:15 - 4:30 p.m.|4:30 - 4:45 p.m.", 16),
        ("Time", "11:30PM-11:45PM|11:45PM-12:00AM|12:00AM-12:15AM", 23.5),
        ("Time", "12:30-12:45|12:45-1:00|1:00-1:15", 12.5),
        ("Time", "23:30-23:45|23:45-00:00|00:00-00:15", 23.5),
        ("Time", "23:45|24:00|24:15", 23.75),
        ("Date,Time", "21/03/2024,23:45|22/03/2024,00:00|22/03/2024,00:15", 23.75),
        ("Date,Time", "3/21/24,11:45 PM|3/22/24,12:00 AM|3/22/24,12:15 AM", 23.75),
        ("Date,Time", "01.03.2024,23:45|02.03.2024,00:00|02.03.2024,00:15", 23.75),
        ("Date,Time", "4-Mar-24,23:45|,00:00|,00:15", 23.75),
        ("Date,Time", "20240304,2345|20240305,0000|20240305,0015", 23.75),
        ("Year,Month,Day,Time", "2024,2,29,23:45|2024,3,1,0:00|2024,3,1,0:15", 23.75),
        ("Stamp", "2024-10-27T02:30:00+02:00|2024-10-27T02:45:00+02:00|2024-10-27T02:00:00+01:00", 2.5),
        ("Time", "07:14:00|07:29:00|07:44:00", 7),
        ("Waktu,,", "07.00,-,07.15|07.15,-,07.30|07.30,-,07.45", 7),
        ("Yr,M,D,HH,MM", "2015,6,23,23,45|2015,6,24,0,0|2015,6,24,0,15", 23.75),
        ("Start,Duration (min)", "7:00,15|7:15,15|7:30,15", 7),
        ("Start (min),End (min)", "0,15|15,30|30,45", None),
        ("Time (min)", "0-15|15-30|30-45", None),
    ],
)
def test_every_way_to_write_the_time_gives_the_same_counts(count, remarks, header, times, start):
    lines = [f"{time},{number}" for time, number in zip(times.split("|"), (30, 60, 15), strict=True)]
    demand = count("\n".join([f"{header},Cars", *lines]))
    assert (per_interval(demand), demand.clock_start) == ([30, 60, 15], start and start * H)
    assert remarks == []


@pytest.mark.parametrize(
    "form",
    [
        '"[{0:%F %T},{1:%F %T})"',
        "{0:%F %H:%M} - {1:%F %H:%M}",
        "{0:%FT%TZ}/{1:%FT%TZ}",
        "{0:%d/%m/%Y %R} to {1:%d/%m/%Y %R}",
    ],
)
def test_an_interval_with_a_date_at_both_ends(count, remarks, form):
    edges = [datetime.datetime(2024, 3, 31, 23, 30) + datetime.timedelta(minutes=15 * n) for n in range(5)]
    lines = [f"{form.format(edges[at], edges[at + 1])},{cars}" for at, cars in ((0, 30), (1, 60), (3, 15))]
    demand = count("\n".join(["time_window,Cars", *lines]))
    assert (per_interval(demand), demand.clock_start, remarks) == ([30, 60, 0, 15], 23.5 * H, [])


@pytest.mark.parametrize(
    "times", ["7|8|9", "7-8|8-9|9-10", "7 AM|8 AM|9 AM", "7-8 am|8-9 am|9-10 am", "7h-8h|8h-9h|9h-10h"]
)
def test_hours(count, remarks, times):
    demand = count("\n".join(["Hour,Cars", *(f"{time},{n}" for n, time in enumerate(times.split("|"), start=1))]))
    assert (per_interval(demand, length=H), demand.clock_start, remarks) == ([1, 2, 3], 7 * H, [])


def test_a_whole_day_starts_where_the_sheet_does(count):
    demand = count("\n".join(["Time,Cars", *(f"{(6 + n) % 24}:00,{n % 7}" for n in range(24))]))
    assert (per_interval(demand, length=H), demand.clock_start) == ([n % 7 for n in range(24)], 6 * H)
    demand = count(rows("Time,Cars / 06:00-07:00,5 / 20:00-21:00,6"))
    assert (demand.clock_start, demand.duration) == (6 * H, 15 * H)


def test_a_break_between_times_is_a_gap(count, remarks):
    assert per_interval(count(rows("Time,Cars / 7:00,1 / 7:15,2 / 8:00,3 / 8:15,4"))) == [1, 2, 0, 0, 3, 4]
    assert "1 gap" in remarks[0]
    assert per_interval(count(rows("Time,Cars / 7:00,1 / 7:30,2"), interval="15min")) == [1, 0, 2]
    with pytest.raises(Unsettled, match="--interval"):
        count(rows("Start,Cars / 5:00,1 / 5:30,1 / 9:30,1 / 10:30,1 / 11:30,1 / 12:30,1"))
    demand = count(rows("Time,Cars / 7:00-7:15,1 / 7:15-7:30,2 / 4:00-4:15,3 / 4:15-4:30,4"))
    assert demand.duration == 9.5 * H and "afternoon" in remarks[-1]


def test_sums_among_the_rows_are_left_out_and_rolling_hours_are_refused(count, remarks):
    text = "Time,Cars / 7:00-7:30,1 / 7:30-8:00,2 / 7:00-8:00,3 / 8:00-8:30,4 / Jumlah,7"
    assert count(rows(text)).vehicles == {"car": 7} and "Skipped 2 rows" in remarks[0]
    with pytest.raises(ScenarioError, match="line 3: this interval overlaps"):
        count(rows("Time,Cars / 7:00-8:00,1 / 7:15-8:15,2"))


def test_dates_with_two_readings_are_asked_about(count):
    text = rows("Date,Time,Cars / 01/03/2024,7:00-8:00,1 / 02/03/2024,7:00-8:00,2")
    with pytest.raises(Unsettled, match="--date-order day-first"):
        count(text)
    assert count(text, date_order="day-first").duration == 25 * H
    assert count(text, date_order="month-first").duration == (31 * 24 + 1) * H


@pytest.fixture
def two_days():
    busy = {(4, 8.25): 50, (4, 17.5): 70, (5, 7.75): 60, (5, 16): 90, (5, 16.75): 90}
    quarters = [(day, n / 4) for day in (4, 5) for n in range(96)]
    lines = [f"2024-03-0{d} {int(h)}:{h % 1 * 60:02.0f},{busy.get((d, h), 1)}" for d, h in quarters]
    return "\n".join(["Time,Cars", *lines])


@pytest.mark.parametrize(
    ("choices", "start", "hours", "cars"),
    [
        ({}, 0, 48, 547),
        ({"day": datetime.date(2024, 3, 4)}, 0, 24, 214),
        ({"day": "busiest"}, 0, 24, 333),
        ({"period": "peak"}, 16, 1, 182),
        ({"period": "morning-peak"}, 7, 1, 63),
        ({"period": "evening-peak", "day": "2024-03-04"}, 16.75, 1, 73),
        ({"period": "7:30-9:00", "day": "2024-03-04"}, 7.5, 1.5, 55),
    ],
)
def test_a_day_or_the_peak_hour_of_a_long_record(count, two_days, choices, start, hours, cars):
    demand = count(two_days, **choices)
    assert (demand.clock_start, demand.duration, demand.vehicles) == (start * H, hours * H, {"car": cars})
    assert sum(per_interval(demand)) == cars
    assert not choices or f"not taken hold {547 - cars} more" in " ".join(demand.details)


def test_hours_of_several_days_need_a_day(count, two_days):
    with pytest.raises(Unsettled, match="--day 2024-03-04"):
        count(two_days, period="7:00-9:00")


GROUPS = {
    "a column": "Time,Direction,MC,LV / 7:00,North,1,2 / 7:00,South,30,40 / 7:15,North,5,6 / 7:15,South,70,80",
    "any name": "Time,Whither,MC,LV / 7:00,North,1,2 / 7:15,North,5,6 / 7:00,South,30,40 / 7:15,South,70,80",
    "with a total": "Time,Dir,MC,LV / 7:00,North,1,2 / 7:00,South,30,40 / 7:00,Both,31,42 / 7:15,North,5,6"
    " / 7:15,South,70,80 / 7:15,Both,75,86",
    "times once": "Time,Arah,MC,LV / 7:00,North,1,2 / ,South,30,40 / 7:15,North,5,6 / ,South,70,80",
    "labels once": "Site,Time,MC,LV / North,7:00,1,2 / ,7:15,5,6 / South,7:00,30,40 / ,7:15,70,80",
    "in the names": "Time,MC North,LV North,MC South,LV South,MC total / 7:00,1,2,30,40,31 / 7:15,5,6,70,80,75",
    "a row above": "Time,North,,South, / ,MC,LV,MC,LV / 7:00,1,2,30,40 / 7:15,5,6,70,80",
    "side by side": "North,,,South,, / Time,MC,LV,Time,MC,LV / 7:00,1,2,7:00,30,40 / 7:15,5,6,7:15,70,80",
    "blocks": "Survey / Time,MC,LV / North,, / 7:00,1,2 / 7:15,5,6 / South,, / 7:00,30,40 / 7:15,70,80",
    "headers again": "Survey / Direction: North / Time,MC,LV / 7:00,1,2 / 7:15,5,6 / Total,6,8 / Direction: South"
    " / Time,LV,MC / 7:00,40,30 / 7:15,80,70",
    "under times": "Time,MC,LV / 7:00-7:15,, / North,1,2 / South,30,40 / 7:15-7:30,, / North,5,6 / South,70,80",
    "times across": "Dir,Class,7:00,7:15,Total / North,MC,1,5,6 / North,LV,2,6,8 / South,MC,30,70,100"
    " / South,LV,40,80,120",
}


@pytest.mark.parametrize("shape", GROUPS)
@pytest.mark.parametrize(("north", "south"), [("North", "South"), ("Kota", "Pasar")])
@pytest.mark.slow
def test_groups_are_asked_about_and_never_woven(count, shape, north, south):
    text = rows(GROUPS[shape].replace("North", north).replace("South", south))
    with pytest.raises(Unsettled, match=f"--group {north} .or {south}"):
        count(text)
    for group, motorcycles, cars in ((north.lower(), [1, 5], [2, 6]), ("all", [31, 75], [42, 86])):
        demand = count(text, group=group)
        assert [per_interval(demand, "motorcycle"), per_interval(demand)] == [motorcycles, cars]


@pytest.mark.parametrize(
    ("group", "cars"),
    [("N / Lane 2", 4), ("N", 6), ("2", 20), ("N / 1 + S / 2", 18), ("all", 30)],
)
def test_several_kinds_of_group_at_once(count, group, cars):
    parts = {"N,1": 1, "N,2": 2, "S,1": 4, "S,2": 8}
    lines = [f"{time},{part},{number}" for time in ("7:00", "7:15") for part, number in parts.items()]
    assert count("\n".join(["Time,Direction,Lane,Cars", *lines]), group=group).vehicles == {"car": cars}


def test_numbers_in_a_header_do_not_make_spaces_the_separator(count):
    text = "Time, Cars, 3 Axle Single, 4 Axle Single\n7:00 AM, 50, 1, 2\n7:15 AM, 50, 1, 2"
    assert count(text).vehicles == {"car": 100, "truck": 6}


def test_classes_that_differ_in_a_sign_or_in_their_axles_add_up(count):
    header = "Time,Cars,<5 Axl Multi,<6 Axl Multi,6 Axle Multi,>6 Axl Multi"
    assert count(f"{header}\n7:00,50,1,2,4,8\n7:15,50,1,2,4,8").vehicles == {"car": 100, "truck": 30}


def test_an_unknown_column_that_parts_only_some_rows_is_a_group(count):
    parts = {"E,1": 1, "E,2": 2, "N,2": 4, "N,3": 8}
    lines = [f"{time},{part},{number}" for time in ("7:00", "7:15") for part, number in parts.items()]
    text = "\n".join(["Time,Ramal,Movement,Cars", *lines])
    assert [count(text, group=group).vehicles["car"] for group in ("all", "N", "2")] == [30, 24, 12]


def test_what_is_not_taken_includes_a_class_that_the_group_lacks(count):
    parts = ("N,car,5", "S,car,7", "S,bus,100")
    text = "\n".join(["Time,Direction,Class,Count", *(f"{time},{part}" for time in ("7:00", "7:15") for part in parts)])
    assert "not taken hold 214 more" in " ".join(count(text, group="N").details)


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("Time,Lane 1,Lane 2,Total / 7:00,1,20,21 / 7:15,2,30,32", "Lane 1"),
        ("Time,East,West,arrivals_EW,junction_total / 7:00,1,20,21,21 / 7:15,2,30,32,32", "East"),
        ("Time,Monday,Tuesday / 7:00,1,20 / 7:15,2,30", "Monday"),
        ("Day,Time,Vehicles / Mon,7:00,1 / Mon,7:15,2 / Tue,7:00,20 / Tue,7:15,30", "Mon"),
        ("Time,Vehicles / 7:00,1 / 7:15,2 / 7:00,20 / 7:15,30", "Block 1"),
        ("Time,x (m),Vehicles / 7:00,0,1 / 7:15,0,2 / 7:00,90,20 / 7:15,90,30", "x (m) 0"),
    ],
)
def test_lanes_days_and_places(count, text, first):
    with pytest.raises(Unsettled) as error:
        count(rows(text))
    assert error.value.questions[0].answers[0] == first
    assert [count(rows(text), group=group).vehicles for group in (first, "all")] == [{"total": 3}, {"total": 53}]
    with pytest.raises(ScenarioError, match="--group takes"):
        count(rows(text), group="Nowhere")


@pytest.mark.parametrize(
    ("text", "choices", "vehicles"),
    [
        (
            "Direction,Southbound,,,Northbound,,, / Start Time,Right,Thru,App Total,Right,Thru,App Total,Int Total"
            " / 7:00 AM,1,20,21,2,30,32,53 / 7:15 AM,2,25,27,3,35,38,65",
            {"group": "all"},
            {"total": 118},
        ),
        ("Time,sb_cars_r,sb_cars_t,nb_cars_r,nb_cars_t / 7:00,1,2,3,4 / 7:15,1,2,3,4", {"group": "SB"}, {"car": 6}),
        ("Street,Date,12:00-1:00 AM,1:00-2:00AM / Van Duzer Street,1/13/2012,20,10", {}, {"total": 30}),
        ("Time,Total count,Count under 5 m,Count over 5 m / 7:00,50,40,10 / 7:15,80,60,20", {}, {"total": 130}),
        (
            "hour,pedal_cycles,cars,lgvs,all_motor_vehicles / 8,2,5,1,6 / 7,2,5,1,6",
            {},
            {"car": 10, "light_goods": 2, "bicycle": 4},
        ),
        (
            "Time,1,2,5,Total / 7:00,2,45,1,48 / 7:15,3,50,1,54",
            {"codes": "fhwa"},
            {"motorcycle": 5, "car": 95, "truck": 2},
        ),
        ("Time,Cars,2-Axle,3-Axle / 7:00,5,-,1 / 7:15,6,2,-", {}, {"car": 11, "truck": 3}),
    ],
)
def test_the_layouts_of_agencies_and_counters(count, remarks, text, choices, vehicles):
    assert (count(rows(text), **choices).vehicles, remarks) == (vehicles, [])


def test_hidden_rows_are_used_and_reported(write, remarks):
    book = openpyxl.load_workbook(path := write({"S": [["Time", "Cars"], ["7:00", 1], ["7:15", 2], ["7:30", 4]]}))
    book["S"].row_dimensions[3].hidden = True
    book.save(path)
    assert solver.read_counts(path, warn=remarks.append).vehicles == {"car": 7}
    assert remarks == ["table.xlsx: Hidden rows are read like any other: 3."]


@pytest.mark.parametrize("suffix", ["xls", "ods"])
@pytest.mark.slow
def test_other_kinds_of_workbook(suffix):
    demand = solver.read_counts(Path(__file__).parents[1] / "data" / f"counts.{suffix}", warn=pytest.fail)
    assert (per_interval(demand), demand.clock_start) == ([30, 60, 15], 7 * H)


def test_a_time_written_once_holds_under_a_row_of_units(write, remarks):
    rows = [["Time", "Class", "Count"], [None, None, "-"]]
    for time, cars in [("7:00", 1), ("7:15", 2), ("7:30", 4)]:
        rows += [[time, "Motorcycle", 10 * cars], [None, "Car", cars]]
    assert solver.read_counts(write({"S": rows}), warn=remarks.append).vehicles == {"car": 7, "motorcycle": 70}


def test_a_formulas_error_is_not_an_empty_label(write, remarks):
    rows = [["Time", "Class", "Count"]]
    for time, cars in [("7:00", 1), ("7:15", 2), ("7:30", 4), ("#REF!", 8)]:
        rows += [[time, "Car", cars], [None, "Motorcycle", 10 * cars]]
    assert solver.read_counts(write({"S": rows}), warn=remarks.append).vehicles == {"car": 7, "motorcycle": 70}
    assert any("#REF!" in remark for remark in remarks)


def test_one_far_cell_is_refused_before_room_is_made_for_it(write):
    book = openpyxl.load_workbook(path := write({"S": [["Time", "Cars"], ["7:00", 1], ["7:15", 2]]}))
    book["S"]["XFD1048576"] = 1
    book.save(path)
    with pytest.raises(ScenarioError, match="than the limit"):
        solver.read_counts(path)


def test_a_workbooks_dates_and_merged_headings(write):
    midnight, quarter = datetime.datetime(2024, 3, 5), datetime.timedelta(minutes=15)
    cells = [["Time", "Vehicles"], [None, "MC", "LV"], *([midnight + n * quarter, n + 2, 5] for n in (-1, 0, 1))]
    book = openpyxl.load_workbook(path := write({"S": cells}))
    for merged in ("A1:A2", "B1:C1"):
        book["S"].merge_cells(merged)
    book.save(path)
    demand = solver.read_counts(path, warn=pytest.fail)
    assert (per_interval(demand, "motorcycle"), demand.clock_start) == ([1, 2, 3], 23.75 * H)


@pytest.mark.parametrize(
    "text",
    [
        "Time,Vehicle type / 10:30:05,Car / 10:30:05,Car / 10:31:40,Scooter / 10:33:01,Car",
        "time_s,vehicle / 5,car / 5.5,car / 100,motorbike / 181,car",
        "No,Time,Type,Speed / 1,10:30:05,car,30 / 2,10:30:07,car,41 / 3,10:31:40,MC,35 / 4,10:33:01,car,52",
        "Time,Class,Count / 10:30:05,car,1 / 10:30:07,car,1 / 10:31:40,MC,1 / 10:33:01,car,1",
    ],
)
def test_a_row_per_vehicle_is_counted_into_intervals(count, remarks, text):
    demand = count(rows(text))
    assert [per_interval(demand, name, 60) for name in ("car", "motorcycle")] == [[2, 0, 0, 1], [0, 1, 0, 0]]
    assert per_interval(count(rows(text), interval="2 min"), length=120) == [2, 1] and remarks == []


def test_a_vehicle_that_a_tracker_sees_again_is_counted_once(count, remarks):
    text = rows("Time,track_id,label / 10:30:05,1,car / 10:30:06,1,car / 10:30:06,2,car / 10:30:09,3,person")
    assert count(text).vehicles == {"car": 2}
    assert "1 of its rows repeat" in remarks[0] and "“person” (1)" in remarks[1]
    assert count(text + "\n10:40:00,1,car").vehicles == {"car": 3}
    assert count(text, columns={"id": "none"}, rows="vehicles").vehicles == {"car": 3}


def test_numbers_that_never_fall_may_be_a_running_count(count, remarks):
    text = "\n".join(["Time,Cars", *(f"7:{5 * n:02},{10 * n}" for n in range(11))])
    assert count(text).vehicles == {"car": 550} and "--flow-unit count" in remarks[0]
    assert count(text, flow_unit="cumulative").vehicles == {"car": 100}


@pytest.mark.parametrize("text", ['Time,Cars / 7:00,"1,400" / 7:15,990', "Time,Cars / 7:00,1.400 / 7:15,990"])
def test_thousands_among_whole_counts(count, remarks, text):
    assert count(rows(text)).vehicles == {"car": 2390} and "--decimal" in remarks[0]


def test_a_spreadsheets_days_under_timestamp(count, remarks):
    demand = count(rows("Timestamp,Cars / 45355.25,1 / 45355.5,2"))
    assert (demand.clock_start, demand.duration) == (6 * H, 12 * H) and "--time-unit day" in remarks[0]


def test_only_sensible_columns_are_suggested(count):
    with pytest.raises(Unsettled) as error:
        count(rows("ID,Time,Speed,Remark,Seen,Temperature / 1,7:00,30,dry,5,21 / 2,7:15,31,wet,6,22"))
    assert [question.answers for question in error.value.questions] == [["flow=Seen"]]
    with pytest.raises(Unsettled, match="--flow-unit veh/h"):
        count(rows("Time,Flow / 7:00,900 / 7:15,1200"))


@pytest.mark.parametrize(
    ("text", "choices"),
    [
        ("Flow (veh/5 min),Speed (km/h) / 50,60 / 75,30 / 0,0 / 9,0", {}),
        ("Car count,Car speed (km/h) / 150,60 / 225,30", {"interval": "15min"}),
        ("Cars (veh/km),Taxis (veh/km),Car speed (km/h) / 8,2,60 / 25,5,30", {}),
    ],
)
def test_density_for_a_fit_from_flows_and_from_several_columns(observe, text, choices):
    assert observe(rows(text), **choices).points("car")[0] == pytest.approx(np.array([0.01, 0.03]) * 6.4 / 12)


@pytest.mark.parametrize("typed", ["cöté", "Cöté.", "Co\u0308te\u0301", "Ｃöté"])
def test_a_label_that_is_typed_in_another_way_is_the_same_group(count, typed):
    sheet = "Time,Direction,Cars (veh/h)\n07:00,Cöté,100\n07:00,South,10\n08:00,{},300\n08:00,South,10"
    assert count(sheet.format(typed), group="Cöté").vehicles == {"car": pytest.approx(200)}


def test_too_many_groups_or_classes_are_refused(count):
    rows = "\n".join(f"07:00-07:15,k{number},1" for number in range(1001))
    with pytest.raises(ScenarioError, match="1,001 groups are more than the limit of 1,000"):
        count(f"Time,Direction,Car count\n{rows}", group="all")
    with pytest.raises(ScenarioError, match="more than the limit of 1,000 classes"):
        count(f"Time,Class,Count\n07:00-07:15,car,1\n{rows}")


def test_a_second_header_under_times_that_run_across_names_the_other_columns(count, remarks):
    text = (
        ",,Start Time,7:00,7:15,7:30 / Location,Permit,Date,V00,V01,V02 / A,40,13/10/2006,1,2,3 / B,50,13/10/2006,4,5,6"
    )
    with pytest.raises(Unsettled, match="2 groups under “Location”"):
        count(rows(text))
    demand = count(rows(text), group="B")
    assert per_interval(demand, "total") == [4, 5, 6] and not any("Skipped" in each for each in remarks)
    assert demand.unused == {"“Permit”": 50}  # once, and not for each time
