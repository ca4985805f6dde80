"""Parsing TOML that may be damaged."""

import re
import tomllib
from collections.abc import Callable
from typing import Any

_MANY_DOTS = re.compile(r"""\n(?:\[\[?)?[ \t]*+(?:(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+){200}""")
_MANY_DIGITS = re.compile(r"0[xob][\dA-Fa-f_]{1000}")


def parse_toml(text: str, parse_float: Callable[[str], Any] = float) -> dict[str, Any]:
    """The tables in the text, or a ValueError that says why not."""
    if _MANY_DOTS.search("\n" + text):  # tomllib's memory grows with the square of their number
        raise ValueError("a key has far too many dots")
    if any(prefix in text for prefix in ("0x", "0o", "0b")) and _MANY_DIGITS.search(text):  # Python cannot print it
        raise ValueError("a number has far too many digits")
    try:
        return tomllib.loads(text, parse_float=parse_float)
    except RecursionError:
        raise ValueError("its brackets are nested too deeply") from None
