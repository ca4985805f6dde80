"""One step of the paper model: Uⁿ⁺¹ = Uⁿ − Δt/Δx·(F₊ − F₋) + Δt·S(Uⁿ).

The chosen flux stands everywhere, except beside an empty cell and around a cell that it would make
invalid. There the Godunov flux takes over. No value is ever clipped.
"""

from collections.abc import Callable

from solver.engine.march import choose_step, note_split
from solver.engine.power_table import refined_power, rough_power
from solver.engine.primitives import (
    TRACE,
    Index,
    Values,
    among,
    clamp,
    count,
    each,
    elementwise,
    fill_ghosts,
    gather,
    highest,
    kernel,
    maximum,
    minimum,
    select,
    shift,
    tile_size,
)
from solver.engine.state import NEVER, Plan, Road, Stream
from solver.exact.aw_rascle import fastest_wave
from solver.models.paper import Law, equilibrium_speed, is_empty, pressure_base
from solver.schemes import godunov
from solver.schemes.paper_state import Cells, ClassWork, Work, cell

_AUTOMATIC_COURANT = 0.9
_OVERSHOOT = 1.25  # the exact w never exceeds its neighbours'; Roe's does a little, and wildly near a vacuum
_ROUNDING = 1e-11


@kernel
def _use_godunov(work: ClassWork, now: Cells) -> None:
    for i in among(work.places[: gather(work.exact, work.places)]):
        work.flux[i], work.momentum_flux[i] = godunov.flux(work.law, cell(now, i), cell(now, shift(i, 1)))


@kernel
def _mark_fronts(work: ClassWork, now: Cells) -> None:
    """The faces at which traffic runs out into an empty road."""
    for i in each(0, len(work.flux)):
        work.exact[i] = is_empty(work.law, now.density[shift(i, 1)]) & ~is_empty(work.law, now.density[i])


@kernel
def _find_fluxes(fill_fluxes: Callable[..., None], work: ClassWork, now: Cells) -> float:
    """Fill in the flux at every face, and return the speed of the fastest wave."""
    law, faces = work.law, len(work.flux)
    fastest, empty = 0.0, 0
    for start in range(0, faces, tile_size()):
        stop = min(start + tile_size(), faces)
        fill_fluxes(work, now, start, stop)
        for i in each(start, stop):
            fastest = highest(fastest, fastest_wave(law, cell(now, i), cell(now, shift(i, 1))))
        for i in each(start, stop):
            empty += count(is_empty(law, now.density[i]))
    if empty:
        for i in each(0, faces):
            nobody = is_empty(law, now.density[i])
            work.flux[i] = select(nobody, 0.0, work.flux[i])
            work.momentum_flux[i] = select(nobody, 0.0, work.momentum_flux[i])
            # Nothing checks the X of a trace. Left as it is, it could be absurd when the trace grows back into traffic.
            sound = clamp(now.momentum[i], now.density[i] * now.p[i], now.density[i] * now.w[i])
            now.momentum[i] = select(nobody, sound, now.momentum[i])
        _mark_fronts(work, now)
        _use_godunov(work, now)
    return fastest


@elementwise
def _is_valid(law: Law, now: Cells, new: Cells, i: Index) -> Values:
    """No negative density, nobody reversing, and no speed that the neighbourhood cannot explain."""
    density, w = new.density[i], new.w[i]
    relaxed = equilibrium_speed(law, now.density[i]) + now.p[i]
    ceiling = maximum(maximum(now.w[shift(i, -1)], now.w[shift(i, 1)]), maximum(now.w[i], relaxed))
    floor = minimum(now.w[i] - now.p[i], 0.0) - _ROUNDING * ceiling
    return (density >= 0) & (is_empty(law, density) | ((w - new.p[i] >= floor) & (w <= _OVERSHOOT * ceiling)))


@kernel
def _update_tile(work: ClassWork, now: Cells, new: Cells, step: float, ratio: float, start: int, stop: int) -> int:
    """Write the next state, and return how many of its cells are valid beyond doubt."""
    law = work.law
    for i in each(start, stop):
        behind = shift(i, -1)
        density = now.density[i]
        pull = density * (equilibrium_speed(law, density) - (now.w[i] - now.p[i])) * (step * law.relaxation_rate)
        new.density[i] = density - ratio * (work.flux[i] - work.flux[behind])
        new.momentum[i] = now.momentum[i] - ratio * (work.momentum_flux[i] - work.momentum_flux[behind]) + pull
        new.w[i] = pressure_base(law, new.density[i])  # scratch until the last loop
    for i in each(start, stop):
        new.p[i] = rough_power(work.pressures, new.w[i])
    plainly_valid = 0
    for i in each(start, stop):
        density, p = new.density[i], refined_power(work.pressures, new.w[i], new.p[i])
        # An empty cell shows what a lone vehicle would do there.
        w = select(is_empty(law, density), law.max_speed + p, new.momentum[i] / maximum(density, TRACE * TRACE))
        plainly_valid += count((density >= 0) & (w >= p) & (w <= _OVERSHOOT * now.w[i]))
        new.w[i], new.p[i] = w, p
    return plainly_valid


@kernel
def _update(work: ClassWork, now: Cells, new: Cells, step: float, cell_size: float) -> int:
    """Write the next state, and return how many of its cells are invalid."""
    faults, end = 0, len(work.flux)
    for start in range(1, end, tile_size()):
        stop = min(start + tile_size(), end)
        if _update_tile(work, now, new, step, step / cell_size, start, stop) < stop - start:
            for i in each(start, stop):
                faults += count(~_is_valid(work.law, now, new, i))
    return faults


@kernel
def _advance(work: ClassWork, road: Road, parity: int, step: float) -> bool:
    """Find a valid next state. False if even the Godunov flux needs a shorter step."""
    now, new, faces = work.cells[parity], work.cells[1 - parity], len(work.flux)
    repairing = False
    while _update(work, now, new, step, road.cell_size):
        if not repairing:
            _mark_fronts(work, now)
            repairing = True
        for i in each(1, faces):
            work.invalid[i] = ~_is_valid(work.law, now, new, i)
        fill_ghosts(work.invalid, road.ring)
        fresh = 0
        for i in each(0, faces):
            beside = work.invalid[i] | work.invalid[shift(i, 1)]
            fresh += count(beside & ~work.exact[i])
            work.exact[i] |= beside
        if not fresh:
            return False
        _use_godunov(work, now)
    fill_ghosts(new.density, road.ring)
    fill_ghosts(new.w, road.ring)
    fill_ghosts(new.p, road.ring)
    return True


@kernel
def _count_passed(work: ClassWork, stream: Stream, step: float) -> None:
    for i in each(0, len(work.flux)):
        stream.passed[i] += (step * work.weight) * work.flux[i]


@elementwise
def _occupancy(work: Work, parity: int, i: Index) -> Values:
    m, c = work.motorcycle, work.car
    return m.footprint * m.cells[parity].density[i] + c.footprint * c.cells[parity].density[i]


@elementwise
def _fullness(work: Work, parity: int, i: Index) -> Values:
    m, c = work.motorcycle, work.car
    density = m.weight * m.cells[parity].density[i] + c.weight * c.cells[parity].density[i]
    return maximum(_occupancy(work, parity, i) * (1 / work.full_occupancy), density * (1 / work.full_density))


@kernel
def _watch_for_overfill(road: Road, work: Work, parity: int, time: float) -> None:
    if road.clock["overfill_time"] != NEVER:
        return
    fullest, end = 0.0, len(road.occupancy) + 1
    for i in each(1, end):
        fullest = highest(fullest, _fullness(work, parity, i))
    if fullest > 1:
        place = 1
        while _fullness(work, parity, place) < fullest:
            place += 1
        road.clock["overfill_time"] = time
        road.clock["overfill_cell"] = place - 1
        road.clock["overfill_occupancy"] = _occupancy(work, parity, place)


@kernel
def step(fill_fluxes: Callable[..., None], road: Road, work: Work, plan: Plan, stop: int, span: float) -> float:
    """Take one step of at most `span` and return its length, or 0 if there is no valid one."""
    m, c, parity = work.motorcycle, work.car, int(road.clock["steps"]) % 2
    if road.clock["steps"] == 0:
        _watch_for_overfill(road, work, parity, 0.0)
    crossing_m = _find_fluxes(fill_fluxes, m, m.cells[parity]) / road.cell_size
    crossing_c = _find_fluxes(fill_fluxes, c, c.cells[parity]) / road.cell_size
    # Within this, the step is a weighted mean of a pure transport step and a pure relaxation step, each stable.
    longest = 1 / max(crossing_m + m.law.relaxation_rate, crossing_c + c.law.relaxation_rate, 1e-12)
    taken = choose_step(road, span, _AUTOMATIC_COURANT * longest, longest)
    shortest = 1e-6 * taken
    while not (_advance(m, road, parity, taken) and _advance(c, road, parity, taken)):
        taken *= 0.5
        note_split(road, taken)
        if not taken > shortest:
            return 0.0
    _count_passed(m, road.motorcycle, taken)
    _count_passed(c, road.car, taken)
    _watch_for_overfill(road, work, 1 - parity, road.clock["time"] + taken)
    road.clock["courant"] = taken * max(crossing_m, crossing_c)
    return taken


@kernel
def _observe_class(work: ClassWork, now: Cells, stream: Stream) -> None:
    for i in each(0, len(stream.density)):
        inner = shift(i, 1)
        stream.density[i] = work.weight * now.density[inner]
        stream.speed[i] = now.w[inner] - now.p[inner]


@kernel
def observe(road: Road, work: Work) -> None:
    parity = int(road.clock["steps"]) % 2
    _observe_class(work.motorcycle, work.motorcycle.cells[parity], road.motorcycle)
    _observe_class(work.car, work.car.cells[parity], road.car)
    for i in each(0, len(road.occupancy)):
        road.occupancy[i] = _occupancy(work, parity, shift(i, 1))
