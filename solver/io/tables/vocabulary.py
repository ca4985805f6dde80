"""The words of headings, and the lists under resources/tables that they are looked up in."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from typing import Any

from solver.resources import RESOURCES

_SPELLINGS = {
    "m": "meter meters metre metres",
    "km": "kms kilometer kilometers kilometre kilometres",
    "mi": "mile miles",
    "ft": "foot feet",
    "s": "sec secs second seconds detik",
    "min": "mins minute minutes menit",
    "h": "hr hrs hour hours hourly",
    "day": "days",
    "km h": "kmh kph kmph kmhr",
    "mi h": "mph",
    "m s": "mps",
    "ft s": "fps",
    "veh": "vehs vehicle vehicles kend kendaraan veiculo veiculos vehicule vehicules",
    "veh h": "vph",
    "veh km": "vpk vpkm",
    "%": "pct percent percentage",
    "count": "counts arrivals",
    "cumulative": "cum cumul",
}
_USUAL = {word: usual for usual, words in _SPELLINGS.items() for word in words.split()}


@lru_cache(maxsize=8192)
def plain(text: str) -> str:
    """The words of a heading in lower case, without accents or punctuation, and with one spelling for each unit."""
    text = "".join(each for each in unicodedata.normalize("NFKD", text[:200]) if unicodedata.category(each)[0] != "M")
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).casefold().replace("đ", "d")
    text = re.sub(r"(?<=[a-z])\^?[-−]1\b", "", text).replace("m2/m2", "fraction").replace("/", " per ")
    text = " ".join(_USUAL.get(word, word) for word in re.findall(r"[^\W\d_]+|[0-9]+|%", text))
    text = re.sub(r"\bper (jam|hora|heure|gio)\b", "per h", text)
    # The paper's subscripts, as in ρ_m and v_c.
    text = re.sub(r"^(rho|ρ|[kvuq]) m\b(?! (per )?s\b)", r"\1 motorcycle", text)
    return re.sub(r"^(rho|ρ|[kvuq]) c\b", r"\1 car", text)


def heading(name: str) -> str:
    """`plain`, for a whole heading, which may be one that a known program writes."""
    return plain(listing("headings")["program"].get(name.casefold(), name))


def words_of(text: str) -> list[str]:
    """The plain words of a heading or a label."""
    return plain(text).split()


class Phrases:
    """Finds listed phrases in plain text. `lists` holds, for each meaning, its phrases with commas between them."""

    def __init__(self, lists: dict[str, str]) -> None:
        phrases = {plain(phrase): meaning for meaning, text in lists.items() for phrase in text.split(",")}
        phrases.pop("", None)
        self._meanings = {phrase.replace(" ", ""): meaning for phrase, meaning in phrases.items()}
        spelt = {phrase: " ?".join(map(re.escape, phrase.split())) for phrase in sorted(phrases, key=len, reverse=True)}
        # Thai puts no spaces between words. A plural of one or two letters would be some other word.
        unspaced = [pattern for phrase, pattern in spelt.items() if re.match("[\u0e00-\u0e7f]", phrase)]
        spaced = "|".join(pattern + "(?:e?s)?" * (len(phrase) > 2) for phrase, pattern in spelt.items()) or "(?!)"
        self._pattern = re.compile("|".join([rf"(?<!\S)(?:{spaced})(?!\S)", *unspaced]))

    def written(self, text: str) -> list[str]:
        return self._pattern.findall(text)

    def found(self, text: str) -> list[tuple[str, str]]:
        """Each phrase in `text` as it is listed, without its spaces, and its meaning."""
        written = (match.replace(" ", "") for match in self.written(text))
        keys = (next(key for key in (each, each[:-1], each[:-2]) if key in self._meanings) for each in written)
        return [(key, self._meanings[key]) for key in keys]

    def meanings(self, text: str) -> list[str]:
        return [meaning for _, meaning in self.found(text)]

    def without(self, text: str) -> str:
        return " ".join(self._pattern.sub(" ", text).split())


@cache
def listing(name: str) -> dict[str, Any]:
    """The contents of `vehicles` or `headings`."""
    return tomllib.loads((RESOURCES / "tables" / f"{name}.toml").read_text(encoding="utf-8"))


@cache
def phrases(key: str) -> Phrases:
    """The list or the table of lists under a dotted key, such as "headings.total"."""
    name, *parts = key.split(".")
    found: Any = listing(name)
    for part in parts:
        found = found[part]
    return Phrases(found if isinstance(found, dict) else {parts[-1]: found})


def says(name: str, key: str) -> bool:
    """Whether a heading holds a phrase of this list in headings.toml."""
    return bool(phrases(f"headings.{key}").found(heading(name)))


@cache
def vehicle_names(key: str) -> Phrases:
    """The `names` or the `codes` of every class. An ambiguous name means its place in that list, such as "0"."""
    vehicles = listing("vehicles")
    lists = {name: entry.get(key, "") for name, entry in vehicles["class"].items()}
    return Phrases(lists | {str(at): entry.get(key, "") for at, entry in enumerate(vehicles["ambiguous"])})
