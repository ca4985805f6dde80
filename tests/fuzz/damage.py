"""Ways to spoil a good file. Each takes a seeded `random.Random` first."""

import gzip
import io
import re
import zipfile

NUMBERS = [
    "0",
    "-1",
    "1",
    "7",
    "24",
    "0.5",
    "1e-9",
    "5e-324",
    "1e6",
    "1e9",
    "1e12",
    "1e15",
    "1e308",
    "-1e308",
    "9" * 30,
]
NUMBERS += ["nan", "inf", "1e999", "1,234", "1.234", "0715", "20240304", "45000.5", "1048576", "4294967295"]
TIMES = ["00:00", "24:00", "9999:59", "08:15", "23:59:59", "08:00-08:15", "08:00-08:00", "23:00-01:00", "7-8", "1 PM"]
TIMES += ["21/03/2024", "01/02/2024", "0001-01-01 00:00", "9999-12-31 23:59", "2024-02-30T01:00Z", "1900-01-02 01:00"]
WORDS = ["", "-", "n/a", '"', "#", "Total", "car", "Bus", "Bike", "Other", "North", "Lane 2", "5 km", "5 veh/h", "5%"]
WORDS += ["Time", "End", "Date", "Hour", "min", "Duration (s)", "Class", "Class 3", "Direction", "Detector", "id", "x"]
WORDS += [
    "Speed (km/h)",
    "Cars (veh/km)",
    "Car count",
    "cumulative",
    "Occupancy",
    "frame",
    "lat",
    "Trajectory(",
    "٣",
    "²",
]
SCRAPS = [
    b"",
    b'"',
    b"\n",
    b"\r",
    b",",
    b";",
    b"\t",
    b" ",
    b"\0",
    b"\xff",
    b"<",
    b">",
    b"[",
    b"]",
    b"=",
    b".",
    b"-",
    b":",
]
_NUMBER = re.compile(r"\d+(?:\.\d+)?")


def scrap(chance):
    return chance.choice(chance.choice([NUMBERS, TIMES, WORDS]))


def spoilt_bytes(chance, data):
    data = bytearray(data)
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(data) + 1)
        junk = chance.choice([chance.choice(SCRAPS), scrap(chance).encode(), chance.randbytes(2)])
        data[at : at + chance.choice([0, 1, 1, 9, 9, 10**6])] = junk * chance.choice([1] * 9 + [20_000])
    return bytes(data)


def spoilt_binary(chance, data):
    """Nothing moves, so the damage is to the sizes and places that the file states."""
    data = bytearray(data)
    filled = [at for at, byte in enumerate(data) if byte not in (0, 255)]
    for _ in range(chance.randint(1, 3)):
        data[min(chance.choice(filled) + chance.randrange(4), len(data) - 1)] = chance.choice([0, 1, 127, 255])
    return bytes(data)


def spoilt_numbers(chance, text):
    for _ in range(chance.randint(1, 3)):
        if numbers := list(_NUMBER.finditer(text)):
            start, end = chance.choice(numbers).span()
            text = text[:start] + chance.choice(NUMBERS) + text[end:]
    return text


def _change_rows(chance, rows):
    row = chance.choice([0, chance.randrange(len(rows)), chance.randrange(len(rows))])
    at, other, new = chance.randrange(len(rows[row]) + 1), chance.randrange(len(rows)), scrap(chance)
    match chance.randrange(12):
        case 0 | 1 | 2:
            rows[row][at : at + 1] = [new]
        case 3:
            rows[row], rows[other] = rows[other], rows[row]
        case 4:
            rows.insert(other, list(chance.choice([rows[row], rows[row][:at], [new]])))
        case 5:
            del rows[row + 1 : row + chance.choice([2, 4, 10**6])]
        case 6:
            for cells in rows[1:]:
                cells[at : at + 1] = [new]
        case 7:
            for cells in rows:
                del cells[at : at + 1]
        case 8:
            for cells in rows:
                cells += cells[at : at + 1]
        case 9:
            values = [scrap(chance) for _ in range(chance.randint(1, 3))]
            for number, cells in enumerate(rows):
                cells.insert(at, chance.choice(values) if number else chance.choice(WORDS))
        case 10:
            rows[:] = [list(cells) for cells in zip(*rows[:40], strict=False)] or rows
        case _:
            rows += [list(cells) for cells in rows[row:]]


def spoilt_rows(chance, text):
    separator = max(",;\t", key=text.count)
    rows = [line.split(separator) for line in text.split("\n")]
    for _ in range(chance.randint(1, 3)):
        _change_rows(chance, rows)
    return "\n".join(map(separator.join, rows))


def spoilt_text(chance, text):
    """As bytes, and sometimes in another encoding or gzipped."""
    way = chance.choice([spoilt_rows, spoilt_rows, spoilt_rows, spoilt_numbers, None])
    data = (way(chance, text) if way else text).encode(chance.choice(["utf-8"] * 8 + ["utf-16", "cp1252"]), "replace")
    if chance.random() < 0.1:
        data = gzip.compress(data, mtime=0)
    return data if way else spoilt_bytes(chance, data)


def spoilt_markup(chance, text):
    """XML or TOML: a tag, a line or a value is lost, repeated or replaced."""
    pieces = re.split(chance.choice([r"(?=<)|(?<=\n)", r'("[^"\n]*")']), text)
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(pieces))
        pieces[at] = chance.choice(["", pieces[at] * 2, chance.choice(pieces), f'"{scrap(chance)}"'])
    return "".join(pieces)


def spoilt_document(chance, text):
    way = chance.choice([spoilt_markup, spoilt_numbers, spoilt_numbers, None])
    return way(chance, text).encode() if way else spoilt_bytes(chance, text.encode())


def with_part(data, name, change):
    """The workbook with the text of one of its parts changed."""
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for each in old.namelist():
            new.writestr(each, change(old.read(each).decode()) if each == name else old.read(each))
    return file.getvalue()


def spoilt_workbook(chance, data):
    if not data.startswith(b"PK") or chance.random() < 0.1:
        return spoilt_binary(chance, data)
    names = zipfile.ZipFile(io.BytesIO(data)).namelist()
    name = chance.choice(names + 8 * [name for name in names if re.search("sheet1|content", name)])

    def change(text):
        if chance.random() < 0.2:  # one cell far from the others
            repeat = f' table:number-{chance.choice(["rows", "columns"])}-repeated="{chance.choice([-1, 0, 2, 3000])}"'
            text = re.sub("<table:table-(row|cell)", lambda tag: tag[0] + repeat * (chance.random() < 0.4), text)
            far = f'"{chance.choice(["A", "XFD", "zzzzzz"])}{chance.choice(NUMBERS)}"'
            return re.sub(r'"[A-Z]\d"', lambda place: far if chance.random() < 0.2 else place[0], text)
        return spoilt_document(chance, text)

    return with_part(data, name, change)


def formula(chance, variable, depth=4):
    if not depth or chance.random() < 0.2:
        return chance.choice([variable] * 12 + ["L", "pi", "2", "0.1", "50", "100"] * 3 + NUMBERS[:15])
    one, two = (formula(chance, variable, depth - 1) for _ in range(2))
    function = chance.choice(["sin", "cos", "tan", "tanh", "exp", "log", "sqrt", "abs", "floor", "step", "-"])
    return chance.choice(
        [
            f"({one} {chance.choice('++--**//^%<>')} {two})",
            f"{function}({one})",
            f"{chance.choice(['min', 'max', 'noise'])}({one}, {two})",
        ]
    )
