"""Diagram, stability, shocks, figures and sweeps with more classes than motorcycles and cars."""

import numpy as np
import pytest
from PIL import Image, ImageColor

import solver
from solver import style
from solver.analysis import diagram_points, mix, stability
from solver.analysis.shocks import find_shocks
from solver.io.export import export_run
from solver.studies import charts, varied

SIX = ("tractor", "bus", "light_goods", "ox_cart", "bicycle", "van")


def street(names, changes=None):
    fed = {key: value for name in names for key, value in ((f"vehicle.{name}", {}), (f"inflow.{name}", 0.05))}
    return solver.load("city-street", {"run.duration": 45, "run.cells": 60} | fed | (changes or {}))


def test_every_class_has_a_look_of_its_own_and_keeps_it_as_others_are_added():
    classes = ("motorcycle", "car", *SIX)
    looks = style.looks_of(classes)
    assert len({look.colour for look in looks.values()}) == 8
    assert len({looks[name].marker for name in SIX} - {""}) == 6
    assert all(style.looks_of(classes[:count]).items() <= looks.items() for count in range(2, 8))


def test_the_diagram_holds_each_class_at_its_part_of_the_traffic():
    diagram = mix.diagram_of_traffic(street(["bus"]))
    assert diagram.parts == pytest.approx({"motorcycle": 0.325 / 0.7, "car": 0.325 / 0.7, "bus": 0.05 / 0.7})
    assert mix.in_words(diagram.parts) == "46.4 % motorcycles, 7.14 % buses"
    density, flow = diagram_points.curves(diagram, "bus", "flow")["bus"]
    assert flow[1] / density[1] == pytest.approx(12)


@pytest.mark.slow
@pytest.mark.parametrize(("preset", "tolerance"), [("phantom-jam", 0.02), ("phantom-jam-motorcycles", 0.1)])
def test_a_ripple_grows_as_fast_as_stability_predicts(preset, tolerance):
    scenario = solver.load(preset, {"run.duration": 90, "run.cells": 115})
    result, mixed = solver.simulate(scenario, "numpy"), mix.with_traffic_share(scenario)
    ripple = np.abs(np.fft.rfft(result.occupancy, axis=1)[:, 1])
    measured = np.polyfit(result.time[10:], np.log(ripple[10:]), 1)[0]
    assert stability.is_joint(mixed)
    predicted = stability.growth_rate(mixed, "car", stability.typical_density(scenario), np.array([230.0]))[0]
    assert measured == pytest.approx(predicted, rel=tolerance)


@pytest.mark.slow
def test_a_queue_is_born_with_its_red_light_and_an_empty_class_changes_no_shock():
    empty = {"vehicle.bus.wave_speed": 0.5}
    plain, other = (find_shocks(solver.simulate(street([], each), "numpy")) for each in ({}, empty))
    assert [each.born_between.least for each in plain] == [20] * len(plain) != []
    assert [each.position.tolist() for each in plain] == [each.position.tolist() for each in other]


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["png", "gif"])
def test_a_figure_shows_all_eight_classes(tmp_path, suffix):
    speeds = {f"vehicle.{name}.max_speed": 4 + place for place, name in enumerate(SIX)}
    scenario = street(SIX, speeds | {"run.duration": 20, "run.cells": 20})
    export_run(scenario, figure=(path := tmp_path / f"run.{suffix}"), engine="numpy")
    with Image.open(path) as image:
        image.seek(getattr(image, "n_frames", 1) - 1)
        above_the_legend = np.array(image.convert("RGB"), dtype=int)[: image.height * 2 // 3]
    for look in style.looks_of(scenario.classes).values():
        assert (np.abs(above_the_legend - ImageColor.getrgb(look.colour)).sum(axis=2) < 12).any(), look


def test_a_sweep_offers_varies_and_charts_a_further_class():
    scenario = street(["bus"], {"run.duration": 4, "run.cells": 10})
    labels = {key: varied.number_of(key).label for key in varied.offered(scenario)}
    assert (labels["inflow.bus"], labels["vehicle.bus.length"]) == ("Bus inflow", "Bus length")
    sweep = solver.sweep(scenario, {"inflow.bus": [0.01, 0.02], "inflow.total": [0.5]}, engine="numpy", workers=1)
    assert sweep["bus_entered"].ravel() == pytest.approx([0.04, 0.08])
    assert [chart.title for chart in charts.charts_of(sweep)] == ["Motorcycles", "Cars", "Buses", "All vehicles"]
