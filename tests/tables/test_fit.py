import numpy as np
import pytest

import solver
from solver import ScenarioError, cli
from solver.analysis.fit import best_of, fit_every_law
from solver.analysis.observations import Observations
from solver.laws import LAWS

OCCUPANCY = np.linspace(0.02, 0.3, 15)


def table(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])


def fit_cars(occupancy, speed):
    return solver.fit_speeds(Observations("seen.csv", {"car": (np.array(occupancy), np.array(speed))}))


def test_it_is_least_squares_and_the_held_out_error_is_of_unseen_rows():
    speed = 12 * (1 - OCCUPANCY / 0.4) + np.random.default_rng(1).normal(0, 0.5, 15)
    fit = fit_cars(OCCUPANCY, speed)
    line, (slope, intercept) = fit.lines["car"], np.polyfit(OCCUPANCY, speed, 1)
    assert (line.max_speed, line.max_occupancy) == pytest.approx((intercept, -intercept / slope))
    assert line.r_squared == pytest.approx(np.corrcoef(OCCUPANCY, speed)[0, 1] ** 2)
    errors = []
    for row in range(15):
        kept = np.arange(15) % 5 != row % 5
        errors.append(speed[row] - np.polyval(np.polyfit(OCCUPANCY[kept], speed[kept], 1), OCCUPANCY[row]))
    assert line.held_out_error == pytest.approx(np.sqrt(np.mean(np.square(errors))))
    assert line.held_out_error > np.std(speed - line.speed_at(OCCUPANCY))
    assert fit.warnings == []


def test_the_parameters_of_a_run_are_found_again_in_its_export(tmp_path, remarks):
    settings = ["--set=model=coupled", "--set=run.duration=5", "--set=car.max_speed=15"]
    path = tmp_path / "r.csv"
    assert cli.main(["run", "paper-congested-20", *settings, "--out", str(path)], None) == 0
    for columns in ({}, {"occupancy": "none"}):
        observations = solver.read_observations(path, warn=remarks.append, columns=columns)
        lines = solver.fit_speeds(observations).lines
        assert [*lines["motorcycle"][1:4], *lines["car"][1:4]] == pytest.approx([11, 0.85, 1, 15, 0.74, 1])
        assert observations.motorcycle_share == pytest.approx(0.2)
    assert remarks == []


@pytest.mark.parametrize(
    ("speed", "words", "fitted"),
    [
        (10 * (1 - OCCUPANCY / 0.9), "far beyond the data", True),
        (10 * (1 - OCCUPANCY / 3), "held at 1", True),
        (70 * (1 - OCCUPANCY / 0.4), "252 km/h is unlikely", True),
        (10 - 12 * OCCUPANCY + 3 * (-1) ** np.arange(15), "explains little|no better", True),
        (5 + OCCUPANCY, "does not fall", False),
        (0.1 + 0 * OCCUPANCY, "does not fall", False),
        (1e-3 * (0.4 - OCCUPANCY), "makes no sense", False),
    ],
)
def test_a_doubtful_fit_warns(speed, words, fitted):
    fit = fit_cars(OCCUPANCY, speed)
    assert any(each in " ".join(fit.warnings) for each in words.split("|"))
    assert bool(fit.lines) == fitted
    if not fitted:
        with pytest.raises(ScenarioError, match=words):
            fit.applied_to(solver.Scenario())


def test_too_little_data_gives_no_fit():
    assert not fit_cars([0.1, 0.2], [9, 8]).lines
    assert not fit_cars([0.1, 0.1, 0.1], [9, 8, 7]).lines
    assert "too few" in fit_cars([0.1, 0.2, 0.3], [9, 6, 3]).warnings[0]


def test_the_order_of_rows_changes_nothing(observe):
    speed, order = np.random.default_rng(2).normal(9 - 20 * OCCUPANCY), np.random.default_rng(3).permutation(15)
    texts = [table("occupancy,car_speed_m_s", OCCUPANCY[rows], speed[rows]) for rows in (order, np.arange(15))]
    first, second = (solver.fit_speeds(observe(text)).lines for text in texts)
    assert first == second


def test_missing_values_and_absent_classes_are_left_out_class_by_class(observe, remarks):
    header = "Occupancy (%),Cars (veh/km),Cars (m/s),Motorcycles (m/s)\n"
    found = observe(header + "1,0,0,9\n2,5,8,-1\n3,5,7,7\n999,5,7,7")
    assert np.array(found.points("car")).tolist() == [[0.02, 0.03], [8, 7]]
    assert np.array(found.points("motorcycle")).tolist() == [[0.01, 0.03], [9, 7]]
    assert "Skipped 3 rows" in remarks[0]


def test_a_density_that_cannot_fit_on_the_road_is_skipped(observe, remarks):
    found = observe("Cars (veh/km),Cars (km/h)\n10,50\n9999,40\n30,30")
    assert len(found.points("car")[0]) == 2 and "line 3 (“9999”" in remarks[0]


def test_a_class_column_and_an_unnamed_class(observe, remarks):
    found = observe("class,occupancy,v (m/s)\ncar,0.1,9\nmotorcycle,0.2,8")
    assert [found.points(name)[1].tolist() for name in ("car", "motorcycle")] == [[9], [8]]
    plain = "k (veh/m),v (m/s)\n0.3,9\n0.6,8"
    assert observe(plain).points("car")[0] == pytest.approx([0.3 * 6.4 / 12, 0.6 * 6.4 / 12])
    assert "car is assumed (--vehicle car)" in remarks[0]
    found = observe(plain, vehicle="motorcycle")
    assert found.on_road(6).points("motorcycle")[0] == pytest.approx([0.3 * 0.96 / 6, 0.6 * 0.96 / 6])
    assert found.points("car")[0].size == 0


@pytest.fixture
def fit_command(write, tmp_path, capsys):
    density = np.arange(5.0, 100, 5)
    path = write(table("Flow,Speed,Density", 0 * density, 72 * (1 - density / 120), density))

    def run(*more, units=("--speed-unit", "km/h", "--density-unit", "veh/km")):
        status = cli.main(["fit", str(path), "--out", str(tmp_path / "fitted.toml"), *units, *more], None)
        return status, capsys.readouterr(), solver.load(tmp_path / "fitted.toml") if status == 0 else None

    return run


def test_the_command_asks_for_both_units_at_once_and_writes_nothing(fit_command, tmp_path):
    status, printed, _ = fit_command(units=())
    assert status == 2 and "--speed-unit km/h" in printed.err and "--density-unit veh/km" in printed.err
    assert not (tmp_path / "fitted.toml").exists()


@pytest.mark.slow
def test_the_command_gives_a_street_whose_queues_form_and_clear(fit_command):
    _, printed, scenario = fit_command("--set", "road.width=3.5")
    assert (scenario.car.max_speed, scenario.car.max_occupancy) == pytest.approx((20, 0.12 * 6.4 / 3.5))
    rows = {line[:40].strip(): line[40:].strip() for line in printed.out.splitlines()}
    assert (rows["Max speed (km/h)"], rows["Jam density alone on 3.5 m (veh/km)"], rows["R^2"]) == ("72", "120", "1")
    summary = solver.simulate(scenario.updated({"run.cells": 40})).summary
    assert summary["car"]["longest_queue_m"] > 20 and summary["car"]["waiting"] == 0
    assert summary["motorcycle"]["entered"] == 0


def test_the_command_keeps_what_the_user_set(fit_command):
    scenario = fit_command("--set", "inflow.total=0.1", "--set", "motorcycle_share=0.3")[2]
    assert (scenario.inflow.total, scenario.motorcycle_share) == (0.1, 0.3)
    _, printed, scenario = fit_command("--scenario", "paper-free-20", "--vehicle", "both", "--set", "model=coupled")
    assert scenario.initial == solver.load("paper-free-20").initial
    assert "overfills the road" in printed.err


def test_the_command_never_writes_over_the_observations(fit_command, tmp_path):
    before = (path := tmp_path / "table.csv").read_bytes()
    assert fit_command("--out", str(path))[0] == 2
    assert path.read_bytes() == before


def under_law(law, occupancy, noise=0.0):
    """Speeds of cars with V = 14, A = 0.3 and C = 5."""
    u = 5 / 14 * (0.3 / occupancy - 1)
    parts = {"linear": 1 - occupancy / 0.3, "triangular": np.minimum(1, u), "newell": 1 - np.exp(-u)}
    speed = 14 * parts[law] + np.random.default_rng(4).normal(0, noise, len(occupancy))
    return Observations("seen.csv", {"car": (occupancy, speed)})


@pytest.mark.slow
@pytest.mark.parametrize("law", LAWS)
def test_the_law_that_made_the_data_has_the_least_held_out_error_and_is_found_again(law):
    best = best_of(fit_every_law(under_law(law, np.linspace(0.01, 0.28, 200), 0.2)).values())
    truth = {"max_speed": 14, "max_occupancy": 0.3} | ({} if law == "linear" else {"wave_speed": 5})
    assert (best.law, best.warnings) == (law, []) and best.held_out_error == pytest.approx(0.2, rel=0.1)
    assert best.lines["car"].fitted_keys == pytest.approx(truth, rel=0.04)
    scenario = best.applied_to(solver.load("city-street"))
    z = np.array([0.03, 0.2])
    assert scenario.equations.equilibrium_speed("car", z) == pytest.approx(under_law(law, z).points("car")[1], rel=0.02)


@pytest.mark.parametrize(
    ("law", "span", "noise", "open_keys"),
    [
        ("triangular", (0.1, 0.28), 0.0, ("max_speed",)),
        ("triangular", (0.1, 0.28), 0.3, ("max_speed",)),
        ("triangular", (0.01, 0.088), 0.4, ("max_occupancy", "wave_speed")),
        ("newell", (0.01, 0.05), 0.3, ("max_occupancy", "wave_speed")),
    ],
)
@pytest.mark.slow
def test_it_says_what_the_data_cannot_determine(law, span, noise, open_keys):
    fit = solver.fit_speeds(under_law(law, np.linspace(*span, 60), noise), law=law)
    assert fit.lines["car"].undetermined == open_keys and "cannot determine the max" in fit.warnings[0]


def test_an_unlikely_wave_speed_is_named():
    (warning,) = solver.fit_speeds(
        Observations("seen.csv", {"car": (OCCUPANCY, np.minimum(8, 0.32 / OCCUPANCY - 1))}), law="triangular"
    ).warnings
    assert "3.6 km/h is unlikely" in warning


def test_an_unknown_law_is_refused():
    with pytest.raises(ScenarioError, match="law: must be linear or triangular or newell, not 'all'"):
        solver.fit_speeds(under_law("linear", OCCUPANCY), law="all")


@pytest.mark.slow
def test_the_command_compares_the_laws_and_writes_the_best_on_a_street(write, tmp_path, capsys):
    path = write(table("occupancy,car_speed_m_s", *under_law("triangular", OCCUPANCY).points("car")))
    command = ["fit", str(path), "--out", str(tmp_path / "fitted.toml")]
    assert cli.main([*command, "--law", "all"], None) == 0
    rows = {line[:40].strip(): line[40:].strip() for line in capsys.readouterr().out.splitlines()}
    assert float(rows["triangular"]) < 0.1 < float(rows["newell"]) < float(rows["linear"])
    street = solver.load(tmp_path / "fitted.toml")
    assert (street.law, street.motorcycle) == ("triangular", solver.load("city-street").motorcycle)
    assert (street.car.max_speed, street.car.max_occupancy, street.car.wave_speed) == pytest.approx((14, 0.3, 5))
    assert cli.main([*command, "--scenario", "city-street"], None) == 0
    assert "Motorcycles were not fitted" in capsys.readouterr().err
    assert solver.load(tmp_path / "fitted.toml").law == "linear"
    assert cli.main([*command, "--scenario", "paper-free-20", "--law", "newell"], None) == 2
    assert 'needs model = "coupled"' in capsys.readouterr().err
