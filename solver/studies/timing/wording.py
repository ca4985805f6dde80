"""What the command and the window say of a new timing. Each table begins with its headings."""

from solver import units
from solver.studies.timing.evolution import Judged
from solver.studies.timing.plans import plan_of
from solver.studies.timing.search import Optimisation


def timing_table(search: Optimisation) -> list[list[str]]:
    """Each signal's times, before and after."""
    junctions, keys = search.junctions, ("cycle", "green", "red", "offset")
    rows = zip(junctions, plan_of(junctions, search.given), plan_of(junctions, search.scenario), strict=True)
    return [
        ["Signal", *(f"{key.capitalize()} (s)" for key in keys)],
        *(
            [each.name, *(f"{getattr(old, key):.4g} → {getattr(new, key):.4g}" for key in keys)]
            for each, old, new in rows
        ),
    ]


def _delays(search: Optimisation, judged: Judged) -> list[tuple[str, float]]:
    delays, crossings = judged.delays, zip(search.junctions, judged.delays.cross, strict=True)
    return [
        ("Forward, simulated", delays.forward),
        *([("Opposite, simulated", delays.opposite)] if search.given.opposite else []),
        ("Random part, formula", delays.random),
        *((f"Across {junction.name}, formula", delay) for junction, delay in crossings if junction.cross.flow),
        ("Total", delays.total),
    ]


def delay_table(search: Optimisation) -> list[list[str]]:
    """The parts of the total delay, before and after."""
    columns = [_delays(search, judged) for judged in (search.before, search.after) if judged]
    rows = zip(*columns, strict=True)
    return [
        ["Delay (veh·h)", "Before", "After"],
        *([name, f"{old / 3600:,.2f}", f"{new / 3600:,.2f}"] for (name, old), (_, new) in rows),
    ]


def finding(search: Optimisation) -> str:
    """The result in a sentence."""
    if search.before is None or search.after is None:
        return ""
    old, new = search.before.delays.total, search.after.delays.total
    if not search.improved:
        return "No better timing was found, so the present one stays." if search.finished else "Nothing better so far."
    so_far = "" if search.finished else " with the best timing so far"
    return f"Total delay falls by {100 * (1 - new / old):.1f} %{so_far}."


def warnings(search: Optimisation) -> list[str]:
    """What may make the result unfit for use."""
    junctions, plan = search.junctions, plan_of(search.junctions, search.scenario)
    overloaded = [
        junction
        for junction, timing in zip(junctions, plan, strict=True)
        if (needs := junction.needs(timing.cycle))[0] > timing.green or needs[1] > timing.red
    ]
    cases = {
        "Demand is above capacity at {}, so a queue grows for as long as the run lasts.": overloaded,
        "A green is shorter than the least green at {}.": search.short_of_green(search.scenario),
    }
    if not search.only:
        cases |= {
            "The cross street's flow ratio is 0 at {}, so nobody counts as waiting there and red is cut short.": [
                each for each in junctions if not each.cross.flow
            ],
            "The lost time is 0 at {}, which makes short cycles look better than they are. About 4 s is usual.": [
                each for each in junctions if not each.signal.lost_time
            ],
        }
    said = [text.format(", ".join(each.name for each in where)) for text, where in cases.items() if where]
    if search.only and len(junctions) == 1:
        said.append("A lone signal has no offset to choose.")
    if len({timing.cycle for timing in plan}) > 1:
        said.append("The signals have different cycles, so no offset can keep a green wave.")
    if not search.only and (cycle := max(timing.cycle for timing in plan)) > search.longest_cycle:
        said.append(f"The present cycle, {cycle:g} s, is longer than any that was tried.")
    if search.seconds < 5 * max(timing.cycle for timing in plan):
        said.append(f"The run measures only {search.seconds:g} s, under five cycles. Run 15 minutes or more.")
    return said + ([search.after.warnings] if search.after and search.after.warnings else [])


def assumptions(search: Optimisation, system: str = "si") -> list[str]:
    """All that the result rests on, besides the scenario."""
    unit, (green, red) = units.unit_of("flow", system), search.least_greens

    def flow(value: float) -> str:
        return f"{value * unit.per_si:,.{0 if unit.per_si > 1 else 2}f} {unit.label}"

    said = [
        f"Delay is added up over {search.seconds:g} s, after any warm-up. Every vehicle counts alike, whatever its "
        "class or load. Pedestrians are not counted.",
        "This road's delay is simulated, with the waiting at entrances and side roads. The random part is the Highway "
        "Capacity Manual's formula for a lone signal, which is rather high inside a green wave.",
    ]
    if crossed := [each for each in search.junctions if each.cross.flow]:
        most = search.cross_saturation_flow
        said += [
            "A cross street is one steady stream, and is not simulated. Its green is this road's red, less the same "
            "lost time. Its delay is Webster's uniform delay, the random part and any overflow.",
            "Its demand is its flow ratio times the demand factor times a saturation flow, which is "
            f"{flow(most) if most else 'taken to be that of this road'}. That gives "
            f"{', '.join(f'{flow(each.cross.flow)} at {each.name}' for each in crossed)}.",
        ]
    said += [
        "Red and green stay as they are, and the first signal keeps its offset."
        if search.only
        else f"The signals share one cycle of up to {search.longest_cycle:g} s, in whole seconds. Green is at least "
        f"{green:g} s, and red at least {red:g} s. The first signal keeps its offset.",
        f"The search (seed {search.seed}) uses short, coarse runs at the mean demand, without timed narrowings or "
        "limits, and may miss the very best timing. Before and after are runs of the whole scenario.",
    ]
    return said + ["A signal that is never red is left alone."] * (len(search.junctions) < len(search.given.signal))
