"""Turns what happens in a run into banner messages, each with its way out."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QObject

from hetaro_gui.messages import set_aside
from hetaro_gui.messages.banner import Banner, Message
from hetaro_gui.state.element_names import fault_text
from hetaro_gui.state.session import Session
from solver import ScenarioError
from solver.analysis import vehicle_sets
from solver.io.naming import description_of
from solver.scenario import drawing, validation
from solver.style import model_name

_UNTIL_NEXT_EDIT = (
    "start",
    "split",
    "overfill",
    "failure",
    "thinned",
    "offer",
    "model",
    "done",
    "refused",
    "edit",
    "late",
    "until saved",
)
_SCALED = "The paper's model, except that its pressure is scaled to each class's speed."
_INVITATION = "Press Space to run. Drag over a density plot to draw, even while it runs."


class Advisor(QObject):
    def __init__(self, session: Session, banner: Banner) -> None:
        super().__init__()
        self._session, self._document, self.banner = session, session.document, banner
        self._told: set[str] = set()
        session.restarted.connect(self._on_restart)
        session.grown.connect(self._on_growth)
        session.document.opened.connect(self._on_open)
        session.document.origin_changed.connect(self._on_save)
        session.document.changed.connect(self._on_edit)
        self._before = self._document.committed
        self._on_restart()

    def _on_open(self) -> None:
        self.banner.withdraw("file", "vehicles")

    def _on_edit(self) -> None:
        before, self._before = self._before, (scenario := self._document.committed)
        if not scenario.signal or vehicle_sets.set_of(scenario) != "paper":
            self.banner.withdraw("vehicles")
        elif len(scenario.signal) > len(before.signal):
            flow = round(3600 * vehicle_sets.cars_per_lane(scenario), -2)
            text = (
                f"The paper's vehicles carry {flow:,.0f} cars an hour in a lane, and a real lane carries about 1,900. "
                "So queues and delays at this signal will be far too short."
            )
            switch = partial(self.switch_vehicles, "street")
            self.banner.post("vehicles", Message(text, "warning", "Use street vehicles", switch))

    def _on_save(self) -> None:
        self.banner.withdraw("until saved")
        model, aside = self._document.committed.model, self._document.set_aside
        if aside and (what := set_aside.names_in(aside, model)):
            text = f"Saved without the {what}, which the {model_name(model)} lacks. Switch back and save to keep that."
            self.banner.post("model", Message(text, "warning"))

    def _on_restart(self) -> None:
        self._told.clear()
        self.banner.withdraw(*_UNTIL_NEXT_EDIT)
        scenario = self._session.scenario
        invitation = "Press Space to run." if drawing.is_street(scenario) else _INVITATION
        description = description_of(scenario) or _SCALED * (scenario.pressure == "scaled")
        self.banner.set_caption(f"{description}\n\n{invitation}".lstrip())
        try:
            self._session.scenario.equations.check_start()
        except ScenarioError as error:
            self._tell(
                "failure", Message(f"This cannot run: {error.reason}. Draw it lower, or widen the road.", "error")
            )

    def _tell(self, topic: str, message: Message) -> None:
        if topic not in self._told:
            self._told.add(topic)
            self.banner.post(topic, message, unasked=message.level != "error")

    def _on_growth(self) -> None:
        run = self._session.run
        if run.task and run.history.thinned and run.history.keep_every > run.scenario.run.record_every:
            text = (
                f"To save memory, the window keeps a frame every {run.history.keep_every:.3g} s of this run. "
                "Exports hold every recorded frame."
            )
            self._tell("thinned", Message(text))
        for kind in dict.fromkeys(notice.kind for notice in run.notices):
            message = Message(" ".join(notice.text for notice in run.notices if notice.kind == kind), "warning")
            if kind == "overfill":
                message = message._replace(button="Use the shared-road model", remedy=self._rerun_coupled)
                if run.scenario.pressure != "scaled":
                    message = message._replace(other=("Use the scaled pressure", self._rerun_scaled))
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

    def _rerun_scaled(self) -> None:
        if self.edit({"pressure": "scaled"}, "scaled pressure"):
            self._session.play()

    def note_late_edit(self) -> None:
        """Offer a longer run if this one ends before much can come of an edit at the time on show."""
        duration = self._session.scenario.run.duration

        def go_on() -> None:
            if self.edit({"run.duration": 2 * duration}, "duration"):
                self._session.play()

        if self._session.time > 0.9 * duration:
            text = f"The run ends at {duration:g} s, before much can come of this edit."
            self.banner.post("late", Message(text, "note", f"Run on to {2 * duration:g} s", go_on))

    def refuse(self, error: Exception) -> None:
        text = fault_text(error, self._document.committed) if isinstance(error, ScenarioError) else str(error)
        self.banner.post("refused", Message(text, "error"))

    def edit(self, changes: dict[str, Any], text: str) -> bool:
        """Edit the document, or say in the banner why not."""
        try:
            self._document.edit(changes, text)
        except ScenarioError as error:
            self.refuse(error)
            return False
        return True

    def switch_model(self, model: str) -> None:
        """The drawing is kept. What the other model cannot hold is set aside until the switch back."""
        before = self._document.committed
        if model == before.model:
            return
        changes = validation.model_changes(before, model)
        try:
            scenario = before.updated(changes)
            scenario, left_out = set_aside.restored(scenario, self._document.set_aside or scenario, before.model)
            self._document.replace(scenario, f"switch to the {model_name(model)}")
        except ScenarioError as error:
            self.refuse(error)
            return
        if left_out:
            note = f"Left out: {'; '.join(left_out)}. To keep that, undo, change the road and switch again."
            self.banner.post("model", Message(note, "warning"))
        elif what := set_aside.names_in(before, model):
            note = f"The {model_name(model)} has no {what}. Switching back restores that; saving now omits it."
            self.banner.post("model", Message(note))

    def switch_vehicles(self, name: str) -> None:
        """Take a ready set of vehicles with its speed law, as one step to undo."""
        try:
            scenario, remarks = vehicle_sets.with_set(self._document.committed, name)
            self._document.replace(scenario, f"use the {name} vehicles")
        except ScenarioError as error:
            self.refuse(error)
        else:
            self.remark(remarks)

    def remark(self, sentences: list[str]) -> None:
        """Say what else an edit has changed, if anything."""
        if sentences:
            self.banner.post("done", Message(" ".join(sentences)))

    def with_model_for(self, key: str, what: str, then: Callable[[], Any]) -> None:
        """Do something that sets `key`: at once, or after offering the switch to the model that has it."""
        present = self._document.committed.model
        if not (needed := validation.model_needed(key, present)):
            then()
            return

        def switch() -> None:
            self.switch_model(needed)
            if self._document.committed.model == needed:
                then()

        text = f"The {model_name(present)} has no {what}. The {model_name(needed)} does, and it keeps your drawing."
        self.banner.post("offer", Message(text, "note", f"Use the {model_name(needed)} and add it", switch))
