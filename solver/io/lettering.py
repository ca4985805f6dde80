"""Setting a user's title, in any script for which a font is installed."""

import textwrap
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple

_FONT = "DejaVu Sans"  # comes with matplotlib
_JOINERS = "\u200c\u200d"  # invisible, but part of the spelling in Persian and in Indian scripts
_NO_LETTER = "□"
_UNREADABLE = (OSError, RuntimeError, ValueError)  # a font that is damaged, or gone since matplotlib listed it


class Lettering(NamedTuple):
    text: str
    families: list[str]
    missing: str  # the letters that no font has


def _plain(title: str) -> str:
    kept = (letter if letter.isprintable() or letter in _JOINERS else " " for letter in title)
    return " ".join("".join(kept).split())


def _coverage(fonts: Iterable[Any], letters: set[str]) -> dict[str, set[str]]:
    """Which of `letters` each family has in its regular face."""
    from matplotlib.ft2font import FT2Font

    found = {}
    for font in fonts:
        # Last Resort is matplotlib's font of boxes.
        if (font.style, font.weight) == ("normal", 400) and not font.name.startswith("Last Resort"):
            with suppress(*_UNREADABLE):
                face = FT2Font(font.fname)
                found[font.name] = {letter for letter in letters if face.get_char_index(ord(letter))}
    return found


def _list_new_fonts() -> None:
    """matplotlib lists the fonts once, on its first use, and so misses those installed since."""
    from matplotlib.font_manager import findSystemFonts, fontManager

    for path in set(findSystemFonts()) - {font.fname for font in fontManager.ttflist}:
        with suppress(*_UNREADABLE):
            fontManager.addfont(path)


def _lacking(letters: set[str]) -> set[str]:
    from matplotlib.font_manager import fontManager

    return letters - _coverage((font for font in fontManager.ttflist if font.name == _FONT), letters)[_FONT]


def needs_installed_fonts(letters: Iterable[str]) -> bool:
    """Whether the usual font lacks one of these letters."""
    return bool(_lacking({letter for letter in letters if letter.isprintable()}))


def _families_for(letters: set[str]) -> tuple[list[str], set[str]]:
    """The usual font, then as few others as cover what it lacks; and the letters that are left."""
    from matplotlib.font_manager import fontManager

    families = [_FONT]
    if missing := _lacking(letters):
        _list_new_fonts()
        has = _coverage(fontManager.ttflist, missing)
        for family in sorted(has, key=lambda name: (-len(has[name]), "Sans" not in name, name)):
            if has[family] & missing:
                families.append(family)
                missing -= has[family]
    return families, missing


def lettering(title: str, columns: int) -> Lettering:
    """`title` in at most two lines, each as wide as `columns` Latin letters."""
    text = _plain(title)
    # Chinese, Japanese and Korean letters are twice as wide.
    breadth = 1 + sum(unicodedata.east_asian_width(letter) in ("W", "F") for letter in text) / max(len(text), 1)
    text = textwrap.fill(text, int(columns / breadth), max_lines=2, placeholder=" …")
    families, missing = _families_for(set(text) - {"\n"})
    # matplotlib would draw boxes too, but with a Python warning for each.
    return Lettering(text.translate(dict.fromkeys(map(ord, missing), _NO_LETTER)), families, "".join(sorted(missing)))


def title_warnings(title: str) -> list[str]:
    """A warning if no font has some letter of the title."""
    if title.isascii() or not (missing := lettering(title, 1000).missing):
        return []
    script = unicodedata.name(missing[0], "").partition(" ")[0].capitalize().replace("Cjk", "CJK")
    which = f"{missing[0]} (U+{ord(missing[0]):04X}{script and ', ' + script})"
    return [f"No installed font has the title's letter {which}, so the figure shows a box. A Noto font would add it."]
