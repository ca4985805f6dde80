"""Turns what happens in a run into banner messages, each with its way out."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject

from hetaro_gui.banner import Banner, Message
from hetaro_gui.session import Session
from solver import ScenarioError
from solver.io.naming import description_of
from solver.scenario.validation import check_start

_COUPLED_ONLY = ("signal", "narrowing", "inflow")
_UNTIL_NEXT_EDIT = ("start", "split", "overfill", "failure", "thinned", "offer", "model", "done", "refused")
_INVITATION = "Drag over the initial density to draw, then press Space."


class Advisor(QObject):
    def __init__(self, session: Session, banner: Banner) -> None:
        super().__init__()
        self._session, self._document, self.banner = session, session.document, banner
        self._told: set[str] = set()
        self._set_aside: dict[str, Any] = {}
        session.restarted.connect(self._on_restart)
        session.grown.connect(self._on_growth)
        session.document.opened.connect(self._on_open)
        self._on_restart()

    def _on_open(self) -> None:
        self._set_aside = {}
        self.banner.withdraw("file")

    def _on_restart(self) -> None:
        self._told.clear()
        self.banner.withdraw(*_UNTIL_NEXT_EDIT)
        untouched = not self._document.modified and not self._document.dragging
        self.banner.set_caption(f"{description_of(self._session.scenario) if untouched else ''} {_INVITATION}")
        try:
            check_start(self._session.scenario)
        except ScenarioError as error:
            self._tell(
                "failure", Message(f"This cannot run: {error.reason}. Draw it lower, or widen the road.", "error")
            )

    def _tell(self, topic: str, message: Message) -> None:
        if topic not in self._told:
            self._told.add(topic)
            self.banner.post(topic, message)

    def _on_growth(self) -> None:
        run = self._session.run
        if run.task and run.history.thinned:
            text = (
                f"To save memory, the window keeps a frame every {run.history.watch_every:.3g} s of this run. "
                "Exports hold every recorded frame."
            )
            self._tell("thinned", Message(text))
        for kind in dict.fromkeys(notice.kind for notice in run.notices):
            message = Message(" ".join(notice.text for notice in run.notices if notice.kind == kind), "warning")
            if kind == "overfill":
                message = message._replace(button="Rerun with the coupled model", remedy=self._rerun_coupled)
            elif kind == "split":
                message = message._replace(button="Use automatic steps", remedy=self._use_automatic_steps)
            self._tell(kind, message)
        if run.error:
            self._tell("failure", Message(f"The run stopped: {run.error} The frames so far are kept.", "error"))

    def _use_automatic_steps(self) -> None:
        self.edit({"run.time_step": "auto"}, "automatic steps")

    def _rerun_coupled(self) -> None:
        self.switch_model("coupled")
        self._session.play()

    def refuse(self, error: Exception) -> None:
        self.banner.post("refused", Message(str(error), "error"))

    def edit(self, changes: dict[str, Any], text: str) -> bool:
        """Edit the document, or say in the banner why not."""
        try:
            self._document.edit(changes, text)
        except ScenarioError as error:
            self.refuse(error)
            return False
        return True

    def switch_model(self, model: str) -> None:
        """The drawing is kept. What the paper model cannot hold is set aside until the switch back."""
        scenario, text = self._document.committed, f"switch to the {model} model"
        if model == scenario.model:
            return
        changes: dict[str, Any] = {"model": model, "run.scheme": None}
        if model == "coupled":
            for key, value in self._set_aside.items():
                try:
                    scenario.updated({**changes, key: value})
                    changes[key] = value
                except ScenarioError:
                    continue  # the road has changed since, and it no longer fits
            self.edit(changes, text)
            return
        self._set_aside = {key: value for key, value in scenario.to_dict().items() if key in _COUPLED_ONLY}
        if self.edit(changes | dict.fromkeys(_COUPLED_ONLY), text) and self._set_aside:
            what = " and ".join(key if key == "inflow" else f"{key}s" for key in self._set_aside)
            note = f"The paper model has no {what}. Switching back restores that; saving now omits it."
            self.banner.post("model", Message(note))

    def with_coupled_model(self, what: str, then: Callable[[], Any]) -> None:
        """Do something that needs the coupled model: at once, or after offering the switch."""
        if self._document.committed.model == "coupled":
            then()
            return

        def switch() -> None:
            self.switch_model("coupled")
            if self._document.committed.model == "coupled":
                then()

        text = f"The paper model has no {what}. The coupled model does, and it keeps your drawing."
        self.banner.post("offer", Message(text, "note", "Switch to coupled and add it", switch))
