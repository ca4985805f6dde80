"""Saturation flow and delay at a signal, in Hetaro and in SUMO. It prints the tables of docs/validation.md.

SUMO is no dependency of Hetaro: `pip install eclipse-sumo` puts `sumo` and `netconvert` on the path.
Nothing is fitted: Hetaro has its street vehicles, and SUMO its own drivers with the same free speeds.
"""

import subprocess
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

import solver

LENGTH, STOP_LINE, LANE = 500, 400, 3.5
RED, GREEN, AMBER = 30, 27, 3
CYCLE = RED + GREEN + AMBER
LOST = 2  # s of each green and amber that Hetaro is given as red, since its traffic starts and stops at once
START_UP = 5  # s of green before SUMO's saturation flow is counted
WARM_UP, COUNTED, SEEDS = 120, 480, (1, 2, 3)
GREENS, OVERLOAD = 4, 1.7  # for saturation flow: the cycles that are counted, and the factor on the demand
DEMANDS = {0.0: 1423, 0.3: 1848, 0.6: 2530, 0.9: 4226}  # veh/h by motorcycles' share: about 70 % of the capacity

NETWORK = {
    "node": f"""<nodes><node id="a" x="0" y="0"/><node id="s" x="{STOP_LINE}" y="0" type="traffic_light"/>
        <node id="b" x="{LENGTH}" y="0"/></nodes>""",
    "edge": f"""<edges><edge id="in" from="a" to="s" numLanes="2" speed="13.8" width="{LANE}"/>
        <edge id="out" from="s" to="b" numLanes="2" speed="13.8" width="{LANE}"/></edges>""",
    "tllogic": f"""<tlLogics><tlLogic id="s" type="static" programID="0" offset="0"><phase duration="{RED}" state="rr"/>
        <phase duration="{GREEN}" state="GG"/><phase duration="{AMBER}" state="yy"/></tlLogic></tlLogics>""",
}
TYPES = """
<vType id="car" vClass="passenger" maxSpeed="13.8" speedDev="0" length="4" width="1.6" lcSpeedGain="0" lcKeepRight="0"/>
<vType id="motorcycle" vClass="motorcycle" maxSpeed="11" speedDev="0" length="1.8" width="0.533" minGap="0.5"
    minGapLat="0.3" latAlignment="arbitrary"/>
<route id="r" edges="in out"/>"""
ENTRY = {
    "car": 'departLane="free" departPosLat="center"',
    "motorcycle": 'departLane="random" departPosLat="random_free"',
}


def build_network(folder):
    for kind, text in NETWORK.items():
        (folder / f"{kind}.xml").write_text(text)
    files = [f"--{kind}-files={kind}.xml" for kind in NETWORK]
    subprocess.run(
        ["netconvert", *files, "--no-internal-links", "-o", "net.xml"], cwd=folder, check=True, capture_output=True
    )


def run_sumo(folder, share, demand, seed, end, steady=False):
    """Each vehicle's class, time of arrival, time at the stop line, time lost on the road and wait at the entrance."""
    random, count = np.random.default_rng(seed), round(demand * end / 3600)
    arrivals = np.arange(count) * end / count if steady else np.sort(random.uniform(0, end, count))
    kinds = np.where(random.permutation(count) < share * count, "motorcycle", "car")
    vehicles = (
        f'<vehicle id="{n}" type="{kind}" route="r" depart="{time:.1f}" {ENTRY[kind]} departSpeed="max"/>'
        for n, (kind, time) in enumerate(zip(kinds, arrivals, strict=True))
    )
    (folder / "routes.xml").write_text("\n".join(["<routes>", TYPES, *vehicles, "</routes>"]))
    options = f"""-n net.xml -r routes.xml --step-length 0.5 --lateral-resolution 0.5 --seed {seed}
        --tripinfo-output trips.xml --vehroute-output exits.xml --vehroute-output.exit-times --time-to-teleport -1
        --end {end + 2 * CYCLE} --collision.action warn --no-step-log --no-warnings"""
    subprocess.run(["sumo", *options.split()], cwd=folder, check=True)
    crossed, lost, waited = np.full((3, count), np.nan)
    for each in ElementTree.parse(folder / "exits.xml").iter("vehicle"):
        crossed[int(each.get("id"))] = float(each.find("route").get("exitTimes").split()[0])
    for each in ElementTree.parse(folder / "trips.xml").iter("tripinfo"):
        lost[int(each.get("id"))], waited[int(each.get("id"))] = (
            float(each.get(k)) for k in ("timeLoss", "departDelay")
        )
    return kinds, arrivals, crossed, lost, waited


def sumo_saturation(folder, share, seed):
    """Under more demand than the signal passes: saturation flow of motorcycles and of cars, and capacity, in veh/h."""
    end = WARM_UP + GREENS * CYCLE
    kinds, _, crossed, lost, _ = run_sumo(folder, share, OVERLOAD * DEMANDS[share], seed, end)
    phase, passed = crossed % CYCLE - RED, (crossed > WARM_UP) & (crossed <= end)
    counted = passed & (phase >= START_UP) & (phase < GREEN)
    assert np.median(lost[counted & (phase > GREEN - 3)]) > 10, "the queue ran out before the green did"
    flows = [np.sum(counted & (kinds == kind)) / (GREEN - START_UP) for kind in ("motorcycle", "car")]
    return 3600 / GREENS * np.array([*flows, passed.sum() / CYCLE])


def sumo_delay(folder, share, seed, steady):
    """Seconds lost by a motorcycle and by a car."""
    kinds, arrivals, _, lost, waited = run_sumo(folder, share, DEMANDS[share], seed, WARM_UP + COUNTED, steady)
    assert not np.isnan(lost).any(), "a vehicle did not finish"
    chosen = [(lost + waited)[(arrivals >= WARM_UP) & (kinds == kind)] for kind in ("motorcycle", "car")]
    return [each.mean() if each.size else np.nan for each in chosen]


def street(share, demand):
    signal = {"position": STOP_LINE, "red": RED + LOST, "green": GREEN + AMBER - LOST}
    road = {"road.length": LENGTH, "road.width": 2 * LANE, "run.cells": 100, "signal": [signal]}
    return solver.load("city-street", road | {"motorcycle_share": share, "inflow.total": demand / 3600})


def hetaro_saturation(share):
    changes = {"run.duration": WARM_UP + GREENS * CYCLE, "detector": [{"position": STOP_LINE}]}
    result = solver.simulate(street(share, OVERLOAD * DEMANDS[share]).updated(changes))
    (signal,), (counts,) = result.summary["signals"], result.detectors
    passed = sum(each.cumulative[-1] - each.cumulative[WARM_UP] for each in counts.classes.values())
    flows = [signal[f"{kind}_saturation_flow_veh_s"] for kind in ("motorcycle", "car")]
    return 3600 * np.array([*flows, passed / (GREENS * CYCLE)])


def hetaro_delay(share):
    case = street(share, DEMANDS[share])
    early, late = (solver.simulate(case.updated({"run.duration": end})).summary for end in (2 * CYCLE, 5 * CYCLE))
    arrived = {kind: case.share(kind) * case.inflow.total * 3 * CYCLE or np.nan for kind in case.classes}
    return [(late[kind]["total_delay_s"] - early[kind]["total_delay_s"]) / count for kind, count in arrived.items()]


def spread(values, digits):
    """The mean over the seeds, with the least and the most."""
    mean, low, high = (f"{each(values):,.{digits}f}" for each in (np.mean, np.min, np.max))
    return mean if low == high else f"{mean} ({low} to {high})"


def main(folder):
    build_network(folder)
    print("| share | saturation flow: SUMO | Hetaro | capacity: SUMO | Hetaro | car-equivalent: SUMO | Hetaro |")
    for share in DEMANDS:
        theirs, ours = np.array([sumo_saturation(folder, share, seed) for seed in SEEDS]), hetaro_saturation(share)
        both = np.array([theirs.mean(axis=0), ours])
        if share == 0:
            cars_alone = both[:, 1]
        equivalents = [f"{each:.2f}" for each in (cars_alone - both[:, 1]) / both[:, 0]] if share else ["", ""]
        saturation = spread(theirs[:, :2].sum(axis=1), 0), f"{ours[:2].sum():,.0f}"
        cells = [f"{share:g}", *saturation, spread(theirs[:, 2], 0), f"{ours[2]:,.0f}", *equivalents]
        print("|", " | ".join(cells), "|", flush=True)
    print("\n| share | demand | class | SUMO, random arrivals | SUMO, steady arrivals | Hetaro |")
    for share, demand in DEMANDS.items():
        theirs = np.array([[sumo_delay(folder, share, seed, steady) for seed in SEEDS] for steady in (False, True)])
        for k, (kind, ours) in enumerate(zip(("motorcycle", "car"), hetaro_delay(share), strict=True)):
            if not np.isnan(ours):
                cells = [f"{share:g}", f"{demand:,}", kind, *(spread(each[:, k], 1) for each in theirs), f"{ours:.1f}"]
                print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
