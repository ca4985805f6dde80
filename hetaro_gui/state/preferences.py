"""What the window remembers between launches."""

from typing import Any

from PySide6.QtCore import QByteArray, QObject, QSettings, Signal

from solver.inputs.view import View
from solver.units import SYSTEMS, Unit, unit_of

# Each choice with the values that it can take; the default comes first.
CHOICES: dict[str, tuple[str, ...]] = {
    "units": tuple(SYSTEMS),
    "theme": ("system", "light", "dark"),
    "forecast": ("on", "off"),
    "shocks": ("on", "off"),
    "exact": ("on", "off"),
    "cut_spikes": ("on", "off"),
    "timing": ("red", "cycle"),  # what is entered beside a signal's green
}
_RECENT_FILES = 8


class Preferences(QObject):
    """Whatever is damaged in the settings file reads as its default."""

    changed = Signal(str)

    def __init__(self, settings: QSettings) -> None:
        super().__init__()
        self._settings = settings
        self._imposed: dict[str, str] = {}
        self._suggested: dict[str, str] = {}
        self._choices = {
            key: value if isinstance(value := self._stored(key), str) and value in options else options[0]
            for key, options in CHOICES.items()
        }

    def _stored(self, key: str) -> Any:
        try:
            return self._settings.value(key)
        except Exception:  # PySide raises whatever decoding a damaged value raises
            return None

    def __getitem__(self, key: str) -> str:
        return self._imposed.get(key) or self._suggested.get(key) or self._choices[key]

    def choose(self, key: str, value: str) -> None:
        """A choice that the scenario has made can be changed too, but that is not remembered."""
        if value == self[key]:
            return
        if key in self._imposed:
            self._imposed[key] = value
        elif key in self._suggested:
            self._suggested[key] = value
        else:
            self._choices[key] = value
            self._settings.setValue(key, value)
        self.changed.emit(key)

    def impose(self, view: View) -> None:
        """Let a scenario's switches stand in for the user's own, until the next view is imposed."""
        before = {key: self[key] for key in CHOICES}
        self._imposed = {key: "on" if value else "off" for key, value in view if isinstance(value, bool)}
        self._announce(before)

    def suggest(self, choices: dict[str, str]) -> None:
        """The same for what suits a kind of scenario. Its own view comes first."""
        before = {key: self[key] for key in CHOICES}
        self._suggested = dict(choices)
        self._announce(before)

    def _announce(self, before: dict[str, str]) -> None:
        for key in CHOICES:
            if self[key] != before[key]:
                self.changed.emit(key)

    def unit(self, quantity: str) -> Unit:
        return unit_of(quantity, self["units"])

    def layout(self, key: str) -> QByteArray:
        value = self._stored(f"layout/{key}")
        return value if isinstance(value, QByteArray) else QByteArray()

    def keep_layout(self, key: str, state: QByteArray) -> None:
        self._settings.setValue(f"layout/{key}", state)

    @property
    def recent_files(self) -> list[str]:
        value = self._stored("recent")
        return [path for path in (value if isinstance(value, list) else [value]) if isinstance(path, str) and path]

    def add_recent_file(self, path: str) -> None:
        others = [other for other in self.recent_files if other != path]
        self._settings.setValue("recent", [path, *others][:_RECENT_FILES])

    @property
    def file_name(self) -> str:
        return self._settings.fileName()

    def sync(self) -> None:
        self._settings.sync()
