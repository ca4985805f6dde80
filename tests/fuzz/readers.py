"""For each parser: how a case is made from a seed, and how it is read. `read` may raise only a HetaroError."""

from pathlib import Path

import numpy as np

import solver
from solver.io import scenario_file
from solver.io.tables.questions import Unsettled
from solver.simulation import first_frame
from tests.fuzz import damage
from tests.tables import test_detector_tables as detector_tables
from tests.trajectories import test_trajectory_files as trajectory_files

DATA = Path(__file__).parents[1] / "data"
STREET = solver.load("signalised-street")
COUNTS = [path.read_text(encoding="utf-8") for path in sorted(DATA.glob("count_sheets/*.csv"))]
# An ods takes a process of its own, so it is picked less often.
WORKBOOKS = [
    path.read_bytes()
    for path in 5 * [*sorted(DATA.glob("count_sheets/*.xlsx")), DATA / "counts.xls"] + [DATA / "counts.ods"]
]
PROFILES = [
    "x (m);Cars (veh/km);Motorcycles (veh/km)\n0;40;80\n120;40;80\n120;350,5;600\n200;350,5;600",
    "time_s,x_m,car_density_veh_m,car_speed_m_s\n0,50,0.1,5\n0,150,0.2,4\n1,50,0.1,5\n1,150,0.3,3",
    "x (km),Class,Density (veh/km),Speed (km/h)\n0,car,20,30\n0,bus,2,20\n0.2,car,50,20\n0.2,bus,4,15",
    "x,Total density (veh/km),Car density (veh/km)\n0,60,20\n100,90,30\n200,30,10",
]
OBSERVATIONS = [
    "Occupancy (%),Motorcycle speed (km/h),Car speed (km/h)\n2,38,45\n6,36,39\n10,32,31\n14,29,23\n20,23,13\n24,20,7",
    "Cars (veh/km),Motorcycles (veh/km),Speed (km/h)\n10,20,45\n40,60,35\n80,100,25\n120,200,12",
    "Car count,Bus count,Car speed (mph)\n100,4,40\n200,9,30\n250,12,18\n0,0,0",
    "Class,Density (veh/km),Speed (m/s)\ncar,10,12\nmotorcycle,30,10\ncar,90,6\nmotorcycle,200,7",
]
DETECTORS = [
    ("\n".join([header, *(",".join(map(str, row)) for row in rows)]), choices)
    for header, rows, choices in detector_tables.LAYOUTS.values()
]
SCENARIOS = [DATA / "every_key_format_1.toml", *map(scenario_file.locate, solver.presets())]
_ANSWERS = {
    "interval": ["15min", "1", "0.001", "999999999h"],
    "period": ["peak", "07:00-07:30", "23:00-01:00"],
    "day": ["busiest", "2024-03-04"],
    "group": ["all", "North", "1 + 2", "/"],
    "stamp": ["end"],
    "rows": ["vehicles", "intervals"],
    "flow_unit": ["count", "cumulative", "veh/h"],
    "time_unit": ["day", "hhmm", "min:s", "1e-6fps"],
    "position_unit": ["km", "degrees", "1e9m"],
    "decimal": ["comma", "point"],
    "positions": ["0,1e300,5", "0,0,0", "A=1,B=2"],
    "line": ["0 1e11", "0,0 1,1 0,0", "90,0 -90,180"],
    "cell_length": [0.01, 1e9],
    "sheet": ["Sheet", 1],
    "codes": ["fhwa", "none"],
    "date_order": ["month-first"],
    "columns": [{"time": 2}, {"time": "none"}, {"class": 1}, {"flow": "2+3"}, {"speed": 1}, {"end": 1}, {"x": 1}],
}


def _ignore(note):
    pass


def _answering(chance, read, choices=()):
    """What `read` gives once a user has answered its questions at random, and perhaps given a stray option."""
    choices = dict(choices)
    for option in chance.sample(sorted(_ANSWERS), chance.choice([0, 0, 0, 1, 2])):
        choices[option] = chance.choice(_ANSWERS[option])
    for _ in range(20):
        try:
            return read(choices)
        except Unsettled as error:
            for option, _, answers in error.questions:
                answer = chance.choice(answers)
                if option == "columns":
                    answer = choices.get(option, {}) | dict([answer.split("=", 1)])
                choices[option] = answer
    raise AssertionError(f"the questions never end: {choices}")


def read_counts(chance, path):
    counts = _answering(chance, lambda choices: solver.read_counts(path, warn=_ignore, **choices))
    assert all(0 <= vehicles < np.inf for vehicles in counts.vehicles.values()), counts.vehicles
    counts.report(counts.applied_to(STREET))


def read_profile(chance, path):
    changes = {"initial.file": path, "model": chance.choice(["paper", "coupled"])}
    _answering(chance, lambda choices: solver.load("paper-free-20", changes, choices=choices, warn=_ignore))


def read_observations(chance, path):
    seen = _answering(chance, lambda choices: solver.read_observations(path, warn=_ignore, **choices))
    solver.fit_speeds(seen)


def read_day(chance, path, choices=()):
    day = _answering(chance, lambda choices: solver.read_day(path, warn=_ignore, **choices), choices)
    assert 0 < day.duration < np.inf and np.isfinite(day.positions).all()
    for values in (*day.flow.values(), *day.speed.values(), *day.density.values()):
        assert not (values < 0).any() and not np.isinf(values).any()


def read_scenario(chance, path):
    scenario = solver.load(path, warn=_ignore)
    solver.save(scenario, saved := path.with_name("saved.toml"))
    assert solver.load(saved) == scenario


def _table(samples, read):
    def case(chance, path):
        path.write_bytes(damage.spoilt_text(chance, chance.choice(samples)))
        read(chance, path)

    return case


def _detectors(chance, path):
    text, choices = chance.choice(DETECTORS)
    path.write_bytes(damage.spoilt_text(chance, text))
    read_day(chance, path, choices)


def _workbooks(chance, path):
    path.write_bytes(damage.spoilt_workbook(chance, chance.choice(WORKBOOKS)))
    chance.choice([read_counts, read_counts, read_day])(chance, path)


def _trajectories(chance, path):
    text, line = chance.choice(list(trajectory_files.LAYOUTS.values()))
    text = text[: text.find("\n", chance.choice([300, 3000]))]
    spoil = damage.spoilt_document if text.startswith("<") and chance.random() < 0.8 else damage.spoilt_text
    path.write_bytes(spoil(chance, text))
    read_day(chance, path, chance.choice([{}, {"line": line}]))


def _scenarios(chance, path):
    path.write_bytes(damage.spoilt_document(chance, chance.choice(SCENARIOS).read_text(encoding="utf-8")))
    read_scenario(chance, path)


def _formulas(chance, path):
    key, variable = chance.choice([("initial.car_density", "x"), ("initial.car_speed", "x"), ("inflow.total", "t")])
    text = chance.choice(["{}", "abs({})", "0.1*abs(tanh({}))"]).format(damage.formula(chance, variable))
    if chance.random() < 0.3:
        text = damage.spoilt_bytes(chance, text.encode()).decode(errors="replace")[: chance.choice([990, 2000])]
    path.write_text(text, encoding="utf-8")
    scenario = solver.load("signalised-street", {"initial": {}, key: text})
    scenario.density_profile("car"), scenario.demand_profile("car")
    assert np.isfinite(first_frame(scenario).cells).all()


CASES = {
    "formulas": _formulas,
    "counts": _table(COUNTS, read_counts),
    "profiles": _table(PROFILES, read_profile),
    "observations": _table(OBSERVATIONS, read_observations),
    "detectors": _detectors,
    "workbooks": _workbooks,
    "trajectories": _trajectories,
    "scenarios": _scenarios,
}
