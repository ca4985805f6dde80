"""Small tables of detectors and of trajectories."""

import numpy as np


def detectors(later=0):
    """A slow patch travels upstream at 5 m/s."""
    speed = lambda t, x: 6 - 3 * np.exp(-(((t - later - 25 - (100 - x) / 5) / 10) ** 2))  # noqa: E731
    rows = [
        f"{t},{x},{3600 * speed(t, x) * 1.5 / (speed(t, x) + 5):.0f},{3.6 * speed(t, x):.2f}"
        for t in range(0, 84, 3)
        for x in (0, 50, 100)
    ]
    return "\n".join(["time_s,x_m,flow_veh_h,speed_km_h", *rows])


def crossroads():
    """Ten cars go east and ten of an unknown type go north, all at 10 m/s."""
    rows = [
        f"{way}{number},{kind},{2 * number + t},{place(10 * t)}"
        for way, kind, place in (("e", "Car", lambda s: f"{s},100"), ("n", "T9", lambda s: f"100,{s}"))
        for number in range(10)
        for t in range(21)
    ]
    return "\n".join(["id,type,time (s),x (m),y (m)", *rows])
