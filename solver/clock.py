"""Times of day, for a run whose `run.clock_start` is set. The window and the exported figures share these."""

import math

HOUR, DAY = 3600.0, 86400.0
_SPACINGS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400)


def clock_time(seconds: float, with_seconds: bool = False) -> str:
    """Seconds after midnight as 07:15. The seconds are shown where there are any."""
    minutes, rest = divmod(int((seconds + 1e-6) % DAY), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{rest:02}" if rest or with_seconds else "")


def moment(clock_start: float | None, time: float, spec: str = "g") -> str:
    """A time of the run, as "t = 12 s" in the format `spec`, or as "07:00:12" where the run has a clock."""
    if clock_start is None:
        return f"t = {time:{spec}} s"
    day = int((clock_start + time) // DAY)
    return f"day {day + 1}, " * (day > 0) + clock_time(clock_start + time, with_seconds=True)


def instant(clock_start: float | None, time: float, spec: str = "g") -> str:
    """The same within a sentence: "12 s" or "07:00:12"."""
    return moment(clock_start, time, spec).removeprefix("t = ")


def clock_ticks(clock_start: float, first: float, last: float, most: float) -> dict[float, str]:
    """Labels for up to about `most` round times of day, by the run's time. A later midnight names its day."""
    least = (last - first) / max(most, 2)
    spacing = next((each for each in _SPACINGS if each >= least), DAY * math.ceil(least / DAY))
    if spacing < 60:  # such labels are longer
        spacing = next(each for each in _SPACINGS if each >= 1.4 * least)
    steps = range(
        math.ceil((clock_start + first) / spacing - 1e-9), math.floor((clock_start + last) / spacing + 1e-9) + 1
    )
    return {
        time - clock_start: f"day {time // DAY + 1:.0f}"
        if time > 0 and not time % DAY
        else clock_time(time, spacing < 60)
        for time in (float(step * spacing) for step in steps)
    }
