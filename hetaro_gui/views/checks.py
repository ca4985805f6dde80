"""Physics or artefact: the grid check and the exact solution, each in a sentence."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton

from hetaro_gui.session import Session
from hetaro_gui.views.view import View
from hetaro_gui.widgets import column, label, row
from solver.analysis.riemann import why_not
from solver.style import CLASS_NAMES

_INVITATION = "Reruns on twice and four times the cells, and draws both over the plots on the left."


class ChecksView(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._references = session.references
        self.button, self.remove = QPushButton("Check the grid"), QPushButton("Remove its curves")
        self.button.clicked.connect(self._references.check_grid)
        self.remove.clicked.connect(self._references.drop_grid)
        self.grid, self.exact = label(wrap=True), label(wrap=True)
        for text in (self.grid, self.exact):
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        session.background.changed.connect(self._on_growth)  # the check can be cancelled from the status bar
        header = row(label("Grid check", "heading"), None, self.remove, self.button)
        layout = column(header, self.grid, label("Exact solution", "heading"), self.exact, None, margin=4)
        layout.insertSpacing(2, 8)
        self.setLayout(layout)

    def show_scenario(self) -> None:
        self._why_not = (
            "" if self._references.exact or self.session.document.dragging else why_not(self.session.scenario)
        )

    def show_history(self) -> None:
        references = self._references
        self.button.setEnabled(not references.checking_grid)
        self.remove.setVisible(references.grid is not None)
        if references.grid:
            self.grid.setText(references.grid.sentence)
        elif references.grid_error:
            self.grid.setText(f"The check failed: {references.grid_error}")
        else:
            self.grid.setText("Checking…" if references.checking_grid else _INVITATION)

    def show_frame(self) -> None:
        if (problem := self._references.exact) is None:
            self.exact.setText(self._why_not and f"There is none for this start. {self._why_not}")
            return
        text = f"It holds until t = {problem.valid_until:.4g} s."
        if self.session.time > 0 and (errors := problem.errors(self.session.frame)):
            parts = (f"{error:.3g} {CLASS_NAMES[name].lower()}" for name, error in errors.items())
            text += f" The L1 error of density is now {' and '.join(parts)}."
        self.exact.setText(text)
