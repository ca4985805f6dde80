"""Small waves in the coupled model: how fast they travel, and how fast they grow."""

import numpy as np

from solver.inputs.profiles import Array
from solver.laws.law import ClassConstants, SpeedLaw


def density_wave_speed(speeds: Array, braking: Array, moving: Array) -> Array:
    """Of the eigenvalues of diag(v) − b·1ᵀ with b = o·p′, the one that carries most of a small change at a fixed mix.

    The arrays have the classes first. The eigenvalues, weighted by those parts, average to the speed of the mix's own
    flow curve, so it is the one nearest to that. The slowest would follow absent motorcycles through light car traffic.
    """
    if len(speeds) == 2:  # a hundred times quicker
        own = speeds - braking
        spread = np.sqrt((own[0] - own[1]) ** 2 + 4 * braking[0] * braking[1])
        waves = 0.5 * np.stack([own[0] + own[1] - spread, own[0] + own[1] + spread], axis=-1)
    else:
        root, diagonal = (
            np.moveaxis(np.sqrt(braking), 0, -1),
            np.moveaxis(speeds, 0, -1)[..., None] * np.eye(len(speeds)),
        )
        waves = np.linalg.eigvalsh(diagonal - root[..., None] * root[..., None, :])
    weight = moving.sum(axis=0)
    mean = np.divide((moving * speeds).sum(axis=0), weight, out=np.zeros_like(weight), where=weight > 0) - braking.sum(
        axis=0
    )
    return np.take_along_axis(waves, np.abs(waves - mean[..., None]).argmin(axis=-1)[..., None], axis=-1)[..., 0]


def growth_rate(law: SpeedLaw, classes: list[ClassConstants], occupancies: Array, wavelength: Array) -> Array:
    """The fastest growth (1/s) of a wave exp(ikx + σt) in uniform traffic at equilibrium. For each class that moves,

    (σ + ikv)·δo + ik·o·(δw − p′·δz) = 0        (σ + ikv)·δw = ((p′ + v_e′)·δz − δw)/τ        δz = Σ δo
    """
    z = occupancies.sum()
    rows = [
        (o, *law(own, z), own.anticipation, own.relaxation_rate) for own, o in zip(classes, occupancies, strict=True)
    ]
    if not (moving := [row for row in rows if row[0] > 0 and row[1] > 0]):
        return np.zeros_like(wavelength)
    o, v, slope, anticipation, rate = np.array(moving, dtype=float).T
    ones, zeros = np.ones(len(o)), np.zeros((len(o), len(o)))
    transport = np.block([[np.diag(v) - np.outer(o * anticipation * slope, ones), np.diag(o)], [zeros, np.diag(v)]])
    relaxation = np.block([[zeros, zeros], [np.outer(rate * (anticipation - 1) * slope, ones), -np.diag(rate)]])
    k = 2 * np.pi / wavelength[..., None, None]
    growth = np.linalg.eigvals(relaxation - 1j * k * transport).real.max(axis=-1)
    return np.where(np.abs(growth) < 1e-12 * (1 + k[..., 0, 0] * v.max()), 0.0, growth)
