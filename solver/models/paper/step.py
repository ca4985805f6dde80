"""One step of the paper model, its equation (24): Uⁿ⁺¹ = Uⁿ − Δt/Δx·(F₊ − F₋) + Δt·S(Uⁿ), with U = (ρ, X).

The chosen flux stands everywhere, except beside an empty cell and around a cell that it would make
invalid. There the Godunov flux takes over. No density is ever clipped.
"""

from typing import Any

from solver.kernels.primitives import (
    TRACE,
    Index,
    Values,
    among,
    clamp,
    count,
    each,
    elementwise,
    fill_ghosts,
    for_both_classes,
    gather,
    highest,
    kernel,
    maximum,
    minimum,
    select,
    shift,
    tile_size,
)
from solver.models.paper import forward_waves, godunov
from solver.models.paper.equations import equilibrium_speed, is_empty, pressure_base
from solver.models.paper.riemann import fastest_wave
from solver.models.paper.state import Cells, ClassState, Work, cell, look_up_pressures, tile_pressure
from solver.stepping.march import AUTOMATIC_COURANT, Kernel
from solver.stepping.state import CONGESTION_MARGIN, NEVER, RunState

_OVERSHOOT = 1.25  # the exact w never exceeds its neighbours'; Roe's does a little, and wildly near a vacuum
_ROUNDING = 1e-11


@kernel
def _use_godunov(own: ClassState, now: Cells) -> None:
    for i in among(own.places[: gather(own.exact, own.places)]):
        own.flux[i], own.momentum_flux[i] = godunov.flux(own.law, cell(now, i), cell(now, shift(i, 1)))


@kernel
def _mark_fronts(own: ClassState, now: Cells) -> None:
    """The faces at which traffic runs out into an empty road."""
    for i in each(0, len(own.flux)):
        own.exact[i] = is_empty(own.law, now.density[shift(i, 1)]) & ~is_empty(own.law, now.density[i])


@kernel
def _find_fluxes(k: int, fill_fluxes: Kernel, run: RunState, work: Work) -> float:
    """Fill in the flux of the class k at every face, and return the speed of its fastest wave."""
    own = work.classes[k]
    law, now, faces = own.law, own.cells[run.clock["slot"]], len(own.flux)
    fastest, empty = 0.0, 0
    for start in range(0, faces, tile_size()):
        stop = min(start + tile_size(), faces)
        fill_fluxes(own, now, start, stop)
        forward = forward_waves.fastest_if_all_forward(law, now, start, stop)
        fastest = max(fastest, forward)
        if forward == 0:
            for i in each(start, stop):
                fastest = highest(fastest, fastest_wave(law, cell(now, i), cell(now, shift(i, 1))))
            for i in each(start, stop):
                empty += count(is_empty(law, now.density[i]))
    if empty:
        for i in each(0, faces):
            nobody = is_empty(law, now.density[i])
            own.flux[i] = select(nobody, 0.0, own.flux[i])
            own.momentum_flux[i] = select(nobody, 0.0, own.momentum_flux[i])
            # An empty cell's X is never checked, so keep its w in range for when traffic returns.
            sound = clamp(now.momentum[i], now.density[i] * now.p[i], now.density[i] * now.w[i])
            now.momentum[i] = select(nobody, sound, now.momentum[i])
        _mark_fronts(own, now)
        _use_godunov(own, now)
    return fastest


@elementwise
def _is_valid(own: ClassState, now: Cells, new: Cells, i: Index) -> Values:
    """No negative density, nobody reversing, and no speed that the neighbourhood cannot explain."""
    law, density, w = own.law, new.density[i], new.w[i]
    relaxed = equilibrium_speed(law, now.density[i]) + now.p[i]
    ceiling = maximum(maximum(now.w[shift(i, -1)], now.w[shift(i, 1)]), maximum(now.w[i], relaxed))
    floor = minimum(now.w[i] - now.p[i], 0.0) - _ROUNDING * ceiling
    ceiling = clamp(own.highest_w, (1 + _ROUNDING) * ceiling, _OVERSHOOT * ceiling)
    return (density >= 0) & (is_empty(law, density) | ((w - new.p[i] >= floor) & (w <= ceiling)))


@kernel
def _update_tile(k: int, run: RunState, own: ClassState, dt: float, start: int, stop: int) -> int:
    """Write the next state, and return how many of its cells pass a quick test of validity."""
    law, slot, dt_dx = own.law, run.clock["slot"], dt / run.cell_size
    now, new, before, after = own.cells[slot], own.cells[1 - slot], run.passed[slot, k], run.passed[1 - slot, k]
    for i in each(start, stop):
        behind, density, speed = shift(i, -1), now.density[i], now.w[i] - now.p[i]
        source = density * (equilibrium_speed(law, density) - speed) * (dt * law.relaxation_rate)
        new.density[i] = density - dt_dx * (own.flux[i] - own.flux[behind])
        new.momentum[i] = now.momentum[i] - dt_dx * (own.momentum_flux[i] - own.momentum_flux[behind]) + source
        own.tile_occupancy[shift(i, -start)] = pressure_base(law, new.density[i])
    look_up_pressures(own, stop - start)
    plainly_valid = 0
    for i in each(start, stop):
        density, p = new.density[i], tile_pressure(own, shift(i, -start))
        # An empty cell shows what a lone vehicle would do there.
        w = select(is_empty(law, density), law.max_speed + p, new.momentum[i] / maximum(density, TRACE * TRACE))
        plainly_valid += count((density >= 0) & (w >= p) & (w <= minimum(_OVERSHOOT * now.w[i], own.highest_w)))
        new.w[i], new.p[i], after[i] = w, p, before[i] + (dt * own.weight) * own.flux[i]
    return plainly_valid


@kernel
def _update(k: int, run: RunState, own: ClassState, dt: float) -> int:
    """Write the next state and what has passed each face. Returns how many cells are invalid."""
    faults, end, slot = 0, len(own.flux), run.clock["slot"]
    now, new = own.cells[slot], own.cells[1 - slot]
    run.passed[1 - slot, k, 0] = run.passed[slot, k, 0] + (dt * own.weight) * own.flux[0]
    for start in range(1, end, tile_size()):
        stop = min(start + tile_size(), end)
        if _update_tile(k, run, own, dt, start, stop) < stop - start:
            for i in each(start, stop):
                faults += count(~_is_valid(own, now, new, i))
    return faults


@kernel
def _advance_class(k: int, run: RunState, work: Work, dt: float) -> bool:
    """Find a valid next state of the class k. False if even the Godunov flux needs a shorter step."""
    own, slot = work.classes[k], run.clock["slot"]
    now, new, faces = own.cells[slot], own.cells[1 - slot], len(own.flux)
    repairing = False
    while True:
        if not _update(k, run, own, dt):
            break
        if not repairing:
            _mark_fronts(own, now)
            repairing = True
        for i in each(1, faces):
            own.invalid[i] = ~_is_valid(own, now, new, i)
        fill_ghosts(own.invalid, run.ring)
        fresh = 0
        for i in each(0, faces):
            beside = own.invalid[i] | own.invalid[shift(i, 1)]
            fresh += count(beside & ~own.exact[i])
            own.exact[i] |= beside
        if not fresh:
            return False
        _use_godunov(own, now)
    fill_ghosts(new.density, run.ring)
    fill_ghosts(new.w, run.ring)
    fill_ghosts(new.p, run.ring)
    return True


@elementwise
def _occupancy(work: Work, slot: int, i: Index) -> Values:
    m, c = work.classes[0], work.classes[1]
    return m.footprint * m.cells[slot].density[i] + c.footprint * c.cells[slot].density[i]


@elementwise
def _fullness(work: Work, slot: int, i: Index) -> Values:
    m, c = work.classes[0], work.classes[1]
    density = m.weight * m.cells[slot].density[i] + c.weight * c.cells[slot].density[i]
    return maximum(_occupancy(work, slot, i) * (1 / work.full_occupancy), density * (1 / work.full_density))


@kernel
def _watch_for_overfill(run: RunState, work: Work, slot: int, time: float) -> None:
    first, fullest = work.overfill[slot], 0.0
    if first[0] == NEVER:
        for i in each(1, len(run.occupancy) + 1):
            fullest = highest(fullest, _fullness(work, slot, i))
    if fullest > 1:
        place = 1
        while _fullness(work, slot, place) < fullest:
            place += 1
        first[0], first[1], first[2] = time, place - 1, _occupancy(work, slot, place)


@kernel
def begin_step(fill_fluxes: Kernel, run: RunState, work: Work) -> tuple[float, float]:
    """Find the fluxes. Returns the automatic step and the longest stable one."""
    rate, crossing_rate = 1e-12, 0.0
    fastest = for_both_classes(_find_fluxes, run.clock["helper"], fill_fluxes, run, work)
    for k in range(len(work.classes)):
        own, crossing = work.classes[k], fastest[k] / run.cell_size
        # Within 1/rate, a step is a weighted mean of a pure transport step and a pure relaxation step, each stable.
        rate, crossing_rate = max(rate, crossing + own.law.relaxation_rate), max(crossing_rate, crossing)
    work.crossing_rate[0] = crossing_rate
    return AUTOMATIC_COURANT * (1 / rate), 1 / rate


@kernel
def advance(fill_fluxes: Kernel, slopes: None, law: None, run: RunState, work: Work, closed: Any, dt: float) -> float:
    """Write the state after `dt`, or less if need be, to the other slot. Returns that time, or 0 if none is valid."""
    now, shortest = run.clock["slot"], 1e-6 * dt
    while True:  # Python keeps two copies of a loop's test, and both would be compiled
        if for_both_classes(_advance_class, run.clock["helper"], run, work, dt) == (True, True):
            break
        dt *= 0.5
        if not dt > shortest:
            return 0.0
    if run.clock["steps"] == 0:
        _watch_for_overfill(run, work, now, 0.0)
    for entry in range(3):
        work.overfill[1 - now, entry] = work.overfill[now, entry]
    _watch_for_overfill(run, work, 1 - now, run.clock["time"] + dt)
    run.clock["courant"] = dt * work.crossing_rate[0]
    return dt


@kernel
def observe(law: None, run: RunState, work: Work, slot: int) -> None:
    """Fill in what the run shows of a slot."""
    for k in range(len(work.classes)):
        own = work.classes[k]
        cells, critical_speed = own.cells[slot], (1 - 0.5 * CONGESTION_MARGIN) * own.law.max_speed
        for i in each(0, len(run.occupancy)):
            inner = shift(i, 1)
            run.density[k, i], run.speed[k, i] = own.weight * cells.density[inner], cells.w[inner] - cells.p[inner]
            run.congested[k, i] = run.speed[k, i] < critical_speed
    for i in each(0, len(run.occupancy)):
        run.occupancy[i] = _occupancy(work, slot, shift(i, 1))
