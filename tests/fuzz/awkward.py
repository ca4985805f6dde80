"""Small files whose shape could make a reader take far more time or memory than their size calls for."""

import gzip
import re

from tests.fuzz.damage import with_part
from tests.fuzz.readers import DATA, read_counts, read_day, read_observations, read_profile, read_scenario

XLSX, ODS = ((DATA / name).read_bytes() for name in ("count_sheets/past-midnight.xlsx", "counts.ods"))
LONG = "a" * 100_000


def lines(header, row, count, last=""):
    return "\n".join([header, *map(row, range(count)), last])


def across(cell, count):
    return ",".join(map(cell, range(count)))


def clock(minutes):
    return f"{minutes // 60:02}:{minutes % 60:02}"


def sheet(change):
    return with_part(XLSX, "xl/worksheets/sheet1.xml", change)


def with_row(row):
    return sheet(lambda xml: xml.replace("</sheetData>", f"{row}</sheetData>"))


def ods(rows, columns, before=""):
    cell = f'<table:table-cell table:number-columns-repeated="{columns}" office:value-type="float" office:value="1"/>'
    row = f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row></table:table>'
    return with_part(ODS, "content.xml", lambda xml: xml.replace("</table:table>", before + row))


FILES = {
    "one long label among classes": (read_counts, lambda: lines("time_s,Class", "{},car".format, 9000, f"9,{LONG}")),
    "one long id": (read_counts, lambda: lines("time_s,Vehicle ID,Class", "{0},{0},car".format, 9000, f"9,{LONG},car")),
    "one long label among speeds": (
        read_observations,
        lambda: lines("Class,Density (veh/km),Speed (m/s)", "car,{},5".format, 9000, f"{LONG},1,1"),
    ),
    "one long lane": (
        read_day,
        lambda: lines("time_s,x_m,speed_km_h,lane", lambda n: f"{n // 2},{n % 2},5,1", 9000, f"0,0,5,{LONG}"),
    ),
    "a class for each row": (
        read_counts,
        lambda: lines("time_s,Class", lambda n: f"{n},{f'k{n}' * (n % 3) or 'car'}", 30_000),
    ),
    "a group for each row": (read_counts, lambda: lines("time_s,Site,Car count", "{0},s{0},1".format, 3000)),
    "groups down and across": (
        read_counts,
        lambda: lines(
            f"time_s,Site,{across('Lane {} cars'.format, 150)}",
            lambda n: f"{n},s{n}" + ",1" * (150 if n < 2 else 1),
            9000,
        ),
    ),
    "labels beside times across": (
        read_counts,
        lambda: lines(f"{across('k{}'.format, 500)},{across(clock, 490)}", lambda n: "a" + "," * 499 + ",1" * 490, 900),
    ),
    "short rows under many detectors": (
        read_day,
        lambda: lines(f"time_s,{across('speed_km_h_{}0m'.format, 990)}", "{},5".format, 20_000),
    ),
    "short rows under a wide header": (
        read_counts,
        lambda: lines(f"Site,Time,{across('k{}'.format, 990)}", lambda n: f"{'North' * (n == 0)},{n},1", 150_000),
    ),
    "a new header for each block": (
        read_counts,
        lambda: lines("Time,Cars", lambda n: f"07:00,1\nTime,Cars,k{n}", 12_000),
    ),
    "many columns that are alike": (
        read_counts,
        lambda: lines(f"Time,{across('Lane {} cars'.format, 990)}", lambda n: clock(n) + ",7" * 990, 20),
    ),
    "many spaces": (read_profile, lambda: lines("x_m k_veh_m", lambda n: f"{n} 0.1" + " (" * 50_000, 3)),
    "zeros, gzipped": (read_day, lambda: gzip.compress(b"time_s,x_m,speed_km_h\n" + b"0" * 60_000_000)),
    "a cell in the far corner": (
        read_counts,
        lambda: with_row('<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'),
    ),
    "a far row whose cells state no place": (
        read_counts,
        lambda: with_row(f'<row r="1048576">{"<c><v>1</v></c>" * 900}</row>'),
    ),
    "a long place": (read_counts, lambda: with_row(f'<row><c r="{"A" * 100_000}{"1" * 5000}"><v>1</v></c></row>')),
    "tags that never close": (read_counts, lambda: with_row("<c " * 100_000)),
    "many merged cells": (
        read_counts,
        lambda: sheet(
            lambda xml: re.sub(
                "</sheetData>",
                '<row r="99999"><c r="A99999"><v>1</v></c></row></sheetData><mergeCells>'
                + '<mergeCell ref="A1:A99999"/>' * 9000
                + "</mergeCells>",
                xml,
            )
        ),
    ),
    "one cell, repeated": (read_counts, lambda: ods(90_000, 1000)),
    "a key with many dots": (read_scenario, lambda: "a." * 40_000 + "a = 1"),
    "a table with many dots": (read_scenario, lambda: "[" + "a." * 40_000 + "a]"),
    "deep lists": (read_scenario, lambda: "title = " + "[" * 400 + "]" * 400),
    "a number with many digits": (read_scenario, lambda: "motorcycle_share = 0x" + "f" * 9000),
}


def _case(read, content):
    def case(chance, path):
        data = content()
        path.write_bytes(data if isinstance(data, bytes) else data.encode())
        read(chance, path)

    return case


AWKWARD = [(name, _case(*each)) for name, each in FILES.items()]
