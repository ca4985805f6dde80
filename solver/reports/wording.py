"""What a report says in sentences: its finding, its cautions, and the limits of the method."""

from collections.abc import Sequence

from solver.analysis.vehicle_sets import set_of
from solver.elements.element import OneWay
from solver.reports.cross_streets import never_served
from solver.reports.inputs import period_of, text_of
from solver.reports.options import Compared, mean_demand, short
from solver.reports.results import decimals_for, total_delay
from solver.stepping.approaches import periods
from solver.style import CLASS_NAMES

_SAME = 0.005  # demands this close are equal
_CLOSE = 0.03  # total delays this close are not ranked


def listed(words: Sequence[str], most: int = 8) -> str:
    """As in "A, B and C". Past `most`, the rest are only counted."""
    words = [*words[:most], f"{len(words) - most} more"] if len(words) > most + 1 else words
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def whose(letters: Sequence[str]) -> str:
    """As in "Options A and B"."""
    return f"Option{'s' * (len(letters) > 1)} {listed(letters, len(letters))}"


def _each(options: Sequence[Compared], texts: Sequence[str]) -> str:
    letters: dict[str, list[str]] = {}
    for option, text in zip(options, texts, strict=True):
        letters.setdefault(text, []).append(option.letter)
    return "; ".join(f"{text} in {listed(own)}" for text, own in letters.items())


def _unequal(values: Sequence[float]) -> bool:
    return max(values) - min(values) > _SAME * max(values)


def _demands(option: Compared) -> dict[tuple[str, str, int], float]:
    """In veh/s, by direction, class and period."""
    (length, count), (start, end) = periods(option.scenario), option.period
    return {
        (side, name, n): sum(
            mean_demand(own, name, entry, start + n * length, min(start + (n + 1) * length, end))
            for entry in range(len(own.entries))
        )
        for side, own in option.directions.items()
        for name in option.classes
        for n in range(count)
    }


def _unlike_demand(options: Sequence[Compared], same_period: bool) -> list[str]:
    flows = [3600 * sum(each.demand.values()) / (each.period[1] - each.period[0]) for each in options]
    if _unequal(flows):
        amounts = _each(options, [f"{flow:,.0f} veh/h" for flow in flows])
        return [f"The options have unequal demand: {amounts}. Less delay may only mean less traffic."]
    demands = list(map(_demands, options)) if same_period else []
    if any(_unequal([own.get(key, 0.0) for own in demands]) for key in {key for own in demands for key in own}):
        return ["The options have the same total demand, but unequal demand by class, direction or period."]
    return []


def inequalities(options: Sequence[Compared]) -> list[str]:
    """The ways in which the options were not given the same task."""
    found, spans = [], [period_of(option.scenario) for option in options]
    if len(set(spans)) > 1:
        found.append(f"The options cover unequal periods: {_each(options, spans)}. Their totals cannot be compared.")
    found += _unlike_demand(options, len(set(spans)) == 1)
    starts = [sum(float(each.scenario.initial_density(name).sum()) for name in each.classes) for each in options]
    if _unequal(starts := [start * each.scenario.cell_size for start, each in zip(starts, options, strict=True)]):
        amounts = _each(options, [f"{start:,.0f}" for start in starts])
        found.append(f"The options start with unequal numbers of vehicles on the road: {amounts}.")
    if _unequal(lengths := [option.scenario.road.length for option in options]):
        found.append(f"The roads are of unequal length: {_each(options, [f'{text_of(x)} m' for x in lengths])}.")
    if len({(option.scenario.model, option.scenario.law) for option in options}) > 1:
        found.append("The options use different models or speed laws, which alone changes the results.")
    crossing = {tuple(sorted(own.cross_flow_ratio for own in each.scenario.signal)) for each in options}
    if len({tuple(filter(None, ratios)) for ratios in crossing}) > 1:
        found.append("The options count unequal demand on the cross streets, which changes the total delay.")
    return found


def _troubles(option: Compared) -> list[str]:
    found, scenario = list(option.warnings), option.scenario
    if never := never_served(scenario):
        found.append(f"The cross street at {listed(never)} gets no green, and its delay is not counted.")
    if scenario.inflow and set_of(scenario) == "paper":
        found.append("The vehicles are the paper's, which pack far closer than real ones, so capacity is too high.")
    if scenario.inflow and not scenario.run.warm_up and not scenario.initial_occupancy().any():
        found.append("The road starts empty and there is no warm-up, so the first minutes have too little delay.")
    if not scenario.opposite and any(not each.applies_to("forward") for each in _one_way(option)):
        found.append("Some elements are for the opposite direction, which has no demand and was not run.")
    return found


def _one_way(option: Compared) -> list[OneWay]:
    return [each for _, _, each in option.scenario.numbered(OneWay)]


def _flattering_inputs(options: Sequence[Compared]) -> list[str]:
    """Inputs that were left at 0 and make a change of red and green look better than it is."""
    before = {signal.position: signal for signal in options[0].scenario.signal}
    pairs = [(before[new.position], new) for each in options for new in each.scenario.signal if new.position in before]
    cases = {
        "The cross street has no demand at {}, so its loss of green costs nothing, and the saving is too high.": [
            new for old, new in pairs if not new.cross_flow_ratio and new.red * old.green < old.red * new.green
        ],
        "The lost time is 0 at {}, so the shorter cycle looks better than it is. About 4 s is usual.": [
            new for old, new in pairs if not new.lost_time and new.red + new.green < old.red + old.green
        ],
    }
    return [
        text.format(listed(list({short(each.name) or f"{text_of(each.position)} m": 0 for each in signals})))
        for text, signals in cases.items()
        if signals
    ]


def cautions(options: Sequence[Compared]) -> list[str]:
    """What must be known before the figures are trusted. Options with the same trouble share a sentence."""
    troubles: dict[str, list[str]] = {}
    for option in options:
        for text in _troubles(option):
            troubles.setdefault(text, []).append(option.letter)
    return (
        inequalities(options)
        + _flattering_inputs(options)
        + [f"{whose(letters)}: " * (len(options) > 1) + text for text, letters in troubles.items()]
    )


def finding(options: Sequence[Compared]) -> str:
    """Which option has the least delay, if they can be ranked."""
    totals, first = {option: total_delay(option) for option in options}, options[0]
    if len(options) == 1:
        return f"The total delay is {totals[first]:,.{decimals_for(options)}f} vehicle-hours."
    if inequalities(options):
        return "The options were not run under the same conditions, so they are not ranked."
    best = min(options, key=totals.__getitem__)
    close = [option.letter for option in options if totals[option] <= (1 + _CLOSE) * totals[best] + 1e-9]
    least = f"{totals[best]:,.{decimals_for(options)}f} vehicle-hours"
    text = f"Option {best.letter} ({short(best.name)}) has the least total delay: {least}"
    text += "." if best is first else f", which is {100 * (1 - totals[best] / totals[first]):.1f} % less than in A."
    if losers := listed(_losers(best, first)):
        text += f" But it has more delay than A for {losers}."
    if len(close) > 1:
        text += f" {whose(close)} are within {100 * _CLOSE:.0f} % of each other, which is too close to rank them."
    return text


def _losers(option: Compared, first: Compared) -> list[str]:
    """Those who lose more time than in the first option."""
    groups: dict[str, tuple[str | None, str | None]] = {
        CLASS_NAMES[name].lower(): (name, None) for name in first.classes
    }
    if len(first.records) > 1:
        groups |= {f"the {side.lower()} direction": (None, side) for side in first.records}
    lost = {who: [each.total("total_delay_s", *key) for each in (option, first)] for who, key in groups.items()}
    lost["the cross streets"] = [each.cross_delay or 0.0 for each in (option, first)]
    return [who for who, (now, before) in lost.items() if now > (1 + _CLOSE) * before + 1]


def assumptions(options: Sequence[Compared]) -> list[tuple[str, str]]:
    """The assumptions and limits that hold for these options, each with a heading."""
    scenarios = [option.scenario for option in options]
    models = [each.equations for each in scenarios]
    streets, signals = any(model.describes_streets for model in models), any(each.signal for each in scenarios)
    crossed = any(signal.cross_flow_ratio for each in scenarios for signal in each.signal)
    sizes = sorted({text_of(each.cell_size) for each in scenarios})
    found = {
        **dict(sorted(model.assumption for model in models)),
        "Calibration.": "The program is tested against exact solutions of its equations. That does not show that they "
        "describe this street. The built-in vehicles are not fitted to any one street, so check the inputs against "
        "measured speeds and saturation flows.",
        "Delay is likely to be low.": streets
        and "Traffic brakes and gathers speed at once, and nobody waits for a gap. On a test street with one signal, "
        "the simulated delay was 13 % lower than in the simulator SUMO for cars alone, and 19 to 38 % lower in mixed "
        "traffic. Saturation flow was between 14 % lower and 10 % higher.",
        "Steady arrivals.": any(each.inflow for each in scenarios)
        and "Demand arrives evenly, as it was given, and every run gives the same result. Queues are therefore "
        "shorter than with random arrivals, and are no 95th percentile. Nobody changes route or time to avoid delay.",
        "Random delay.": signals
        and "It comes from the second term of the Highway Capacity Manual's formula, for a lone signal with fixed "
        "times, less the overflow that the run already has. It is the same for all classes.",
        "Signals.": signals
        and "They have fixed times and one green for this road, with no turning phases and no pedestrians. Capacity "
        "comes from a formula for the mix of classes, the width and the effective green. It does not see a "
        "motorcycle box, or a queue from further on.",
        "Cross streets.": signals
        and (
            "They are not simulated. Their delay comes from Webster's formula with the random part, from each flow "
            "ratio. Their saturation flow is taken to be that of this road in the first option."
            if crossed
            else "They were given no demand, so their delay is not counted, and more green for this road looks free."
        ),
        "Side roads.": any(each.side_road for each in scenarios)
        and "A fixed part of each class leaves, in step with the through traffic. Joining traffic waits only for room, "
        "and past capacity it gets the part of the road ahead that is given as its priority.",
        "Two directions.": any(each.opposite for each in scenarios)
        and "Each has the full width that is given, and is run by itself. They share only the signals' timing, and "
        "nobody turns across the other's path. Positions always count from the forward entrance.",
        "The ends of the road.": any(each.inflow for each in scenarios)
        and "Demand that cannot enter waits outside. Its wait counts as delay, but its queue is not measured. "
        + (
            "Traffic leaves no faster than the exit's speed, where one is given."
            if any(each.outflow for each in scenarios)
            else "Nothing beyond the exit holds traffic back."
        ),
        "The grid.": f"The road is divided into cells of {listed(sizes)} m. Positions are rounded to them, and queue "
        "lengths are no more exact than one cell."
        + " A motorcycle box or a narrowing is one cell long at least."
        * streets,
    }
    return [(heading, text) for heading, text in found.items() if text]
