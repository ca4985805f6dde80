"""The paper's scheme for one class on a ring, written straight from its formulas and sharing no code with solver/."""

import numpy as np

VEHICLES = {"motorcycle": (11.0, 0.85, 2.0, 2.23), "car": (13.8, 0.74, 2.5, 2.12)}


def plain_roe(name, total_density, delta, dx=5.0, dt=0.05):
    """Yields density and speed after each step."""
    top, jam, tau, gamma = VEHICLES[name]
    share = delta if name == "motorcycle" else 1 - delta
    psi = (delta * 0.96 + (1 - delta) * 6.4) / (12 * share)

    def pressure(rho):
        return (psi * rho) ** gamma

    def equilibrium(rho):
        return top * np.maximum(0, 1 - psi * rho / jam)

    rho = share * np.asarray(total_density)
    u = np.array([rho, rho * (equilibrium(rho) + pressure(rho))])
    while True:
        rho, w = u[0], u[1] / u[0]
        v = w - pressure(rho)
        waves = np.array([v - gamma * pressure(rho), v])
        rho_r, w_r, v_r, u_r, waves_r = (np.roll(values, -1, axis=-1) for values in (rho, w, v, u, waves))
        w_bar = (np.sqrt(rho) * w + np.sqrt(rho_r) * w_r) / (np.sqrt(rho) + np.sqrt(rho_r))
        p_bar = pressure((rho + rho_r) / 2)
        mean = np.array([w_bar - p_bar - gamma * p_bar, w_bar - p_bar])
        size = np.maximum(np.abs(mean), np.maximum(mean - waves, waves_r - mean))
        s2 = ((u_r - u)[1] - w_bar * (rho_r - rho)) / (gamma * p_bar)
        s1 = rho_r - rho - s2
        r1, r2 = np.array([np.ones_like(w), w_bar]), np.array([np.ones_like(w), w_bar + gamma * p_bar])
        flux = 0.5 * (u * v + u_r * v_r) - 0.5 * (size[0] * s1 * r1 + size[1] * s2 * r2)
        source = np.array([0 * rho, rho * (equilibrium(rho) - v) / tau])
        u = u - dt / dx * (flux - np.roll(flux, 1, axis=-1)) + dt * source
        yield u[0], u[1] / u[0] - pressure(np.abs(u[0]))
