"""Editing the signals, narrowings and detectors."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QFrame, QPushButton, QWidget

from hetaro_gui.editor.gestures import removal
from hetaro_gui.panels.form import Form
from hetaro_gui.session import Session
from hetaro_gui.widgets import column, label, row
from solver.scenario.keys import FEATURES

_MOST_BUTTONS = 30


class FeaturePopup(QFrame):
    def __init__(self, parent: QWidget, session: Session, kind: str, number: int) -> None:
        super().__init__(parent.window(), Qt.WindowType.Popup)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setObjectName("card")
        self._document, self._kind, self._number = session.document, kind, number
        feature = getattr(session.scenario, kind)[number]
        self.form = Form(session, [f"{kind}.{number}.{key}" for key, _ in feature])
        self.remove, done = QPushButton("Remove"), QPushButton("Done")
        self.remove.clicked.connect(self._remove)
        done.clicked.connect(self.close)
        layout = column(
            label(kind.capitalize(), "heading"), self.form, row(self.remove, None, done), margin=10, spacing=7
        )
        layout.setSizeConstraint(layout.SizeConstraint.SetFixedSize)
        self.form.setFixedWidth(240)
        self.setLayout(layout)
        self._document.changed.connect(self._close_if_gone)

    def _close_if_gone(self) -> None:
        if self._number >= len(getattr(self._document.committed, self._kind)):
            self.close()

    def show_at(self, point: QPoint) -> None:
        self.adjustSize()
        room = self.screen().availableGeometry()
        self.move(min(point.x(), room.right() - self.width()), min(point.y() + 12, room.bottom() - self.height()))
        self.show()
        self.focusNextChild()

    def hideEvent(self, event: QHideEvent) -> None:
        if typing := self.focusWidget():
            typing.clearFocus()  # so that a value still being typed is taken

    def _remove(self) -> None:
        self.close()
        self._document.edit(removal(self._document.committed, self._kind, self._number), f"remove {self._kind}")


class FeatureList(QWidget):
    """One button for each thing on the road."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._entries: list[tuple[str, int]] = []
        self.buttons: list[QPushButton] = []
        self._hint = label("Add signals, narrowings and detectors with the tools above the drawing.", "muted", True)
        self._more = label("Edit the others by their handles on the road.", "muted", True)
        self._layout = column(self._hint, spacing=3)
        self.setLayout(column(self._layout, self._more, spacing=3))
        session.document.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        scenario = self._session.document.scenario
        self._entries = [(kind, number) for kind in FEATURES for number in range(len(getattr(scenario, kind)))]
        self._more.setVisible(len(self._entries) > _MOST_BUTTONS)
        del self._entries[_MOST_BUTTONS:]
        while len(self.buttons) < len(self._entries):
            self.buttons.append(QPushButton())
            self.buttons[-1].setToolTip("Edit or remove")
            self.buttons[-1].clicked.connect(self._edit)
            self._layout.addWidget(self.buttons[-1])
        for index, button in enumerate(self.buttons):
            button.setVisible(index < len(self._entries))
        for (kind, number), button in zip(self._entries, self.buttons, strict=False):
            feature = getattr(scenario, kind)[number]
            place = f"{feature.start:g} to {feature.end:g}" if kind == "narrowing" else f"at {feature.position:g}"
            button.setText(f"{kind.capitalize()} {place} m…")
        self._hint.setVisible(not self._entries)

    def _edit(self) -> None:
        button = self.sender()
        if isinstance(button, QPushButton):
            self._session.document.commit("unfinished drag")  # the button may stand for what is being placed
            popup = FeaturePopup(self, self._session, *self._entries[self.buttons.index(button)])
            popup.show_at(button.mapToGlobal(QPoint(20, button.height() - 12)))
