"""Which preset is shown under which heading."""

from fnmatch import fnmatch

# Headings and presets appear in this order. A preset that nothing here matches goes under the last heading.
_GROUPS = {
    "Watch waves form": ("*shock*", "green-light", "phantom-jam*"),
    "The paper's four cases": ("paper-free-*", "paper-congested-*"),
    "Cars meet motorcycles": ("overtaking", "*filtering"),
    "Streets": ("*street", "road-works"),
    "Study a whole street": ("arterial", "crash", "motorcycle-box"),
    "More": ("*",),
}


def grouped(names: list[str]) -> dict[str, list[str]]:
    """Each of the presets `names` once, by heading. A heading without presets is left out."""
    groups: dict[str, list[str]] = {}
    for heading, patterns in _GROUPS.items():
        for pattern in patterns:
            if found := [name for name in names if fnmatch(name, pattern)]:
                groups.setdefault(heading, []).extend(found)
                names = [name for name in names if name not in found]
    return groups
