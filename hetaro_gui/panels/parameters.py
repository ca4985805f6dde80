"""The side panel: every parameter, in sections that fold."""

from functools import partial
from typing import Any

from PySide6.QtCore import QByteArray, QSize, Qt
from PySide6.QtWidgets import QFrame, QPushButton, QScrollArea, QToolButton, QWidget

from hetaro_gui.advice import Advisor
from hetaro_gui.panels.features import FeatureList
from hetaro_gui.panels.form import PAPER, Field, Form
from hetaro_gui.panels.inflow import InflowPanel
from hetaro_gui.session import Session
from hetaro_gui.widgets import action, card, column, label, row, set_icon, tool_button
from solver.scenario import drawing, keys


def _keys_under(table: str) -> list[str]:
    return [key for key in keys.FIELDS if key.startswith(f"{table}.")]


class Section(QWidget):
    def __init__(self, title: str, *contents: QWidget) -> None:
        super().__init__()
        self.fold = QToolButton()
        self.fold.setText(title)
        self.fold.setCheckable(True)
        self.fold.setObjectName("heading")
        self.fold.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.fold.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._body = QWidget()
        self._body.setLayout(column(*contents, spacing=3))
        self._body.setContentsMargins(4, 0, 2, 3)
        self.header = row(self.fold, None)
        self.setLayout(column(self.header, self._body, spacing=1))
        self.fold.toggled.connect(self._show_body)
        self._show_body(False)

    def _show_body(self, shown: bool) -> None:
        self._body.setVisible(shown)
        set_icon(self.fold, "open" if shown else "closed")


class ParameterPanel(QScrollArea):
    def __init__(self, session: Session, advisor: Advisor) -> None:
        super().__init__()
        self._document, self._advisor = session.document, advisor
        self.fields: dict[str, Field] = {}
        self.sections: dict[str, Section] = {}
        self.resets: dict[str, QToolButton] = {}
        self.inflow, self.features = InflowPanel(session, advisor), FeatureList(session)
        self._by_class = label("The classes are drawn apart, so this share does not split them.", "muted", True)
        self.resplit = QPushButton("Split the total by this share")
        self.resplit.clicked.connect(self._split_by_share)
        for title, names, extras in (
            ("Road", _keys_under("road"), [self.inflow]),
            ("Mix", ["motorcycle_share"], [self._by_class, self.resplit]),
            ("Run", _keys_under("run"), []),
            ("On the road", [], [self.features]),
            ("Motorcycles", _keys_under("motorcycle"), []),
            ("Cars", _keys_under("car"), []),
        ):
            form = Form(session, names)
            self.fields |= form.fields
            section = self.sections[title] = Section(title, *([form] if names else []), *extras)
            section.fold.setChecked(title not in ("Motorcycles", "Cars"))
            if names:
                reset = action(self, "Reset to the paper's values", partial(self.reset, names), icon="reset")
                self.resets[title] = tool_button(reset)
                self.resets[title].setIconSize(QSize(14, 14))
                section.header.addWidget(self.resets[title])
        content = QWidget()
        content.setLayout(column(*(card(section, margin=3) for section in self.sections.values()), None, spacing=5))
        self.setWidget(content)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        widest = self.fields["car.pressure_exponent"].minimumSizeHint().width()
        self.setMinimumWidth(widest + 18 + self.verticalScrollBar().sizeHint().width())
        self._document.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        for widget in (self._by_class, self.resplit):
            widget.setVisible(self._document.committed.initial.total_density is None)

    def _split_by_share(self) -> None:
        total = drawing.density_of(self._document.committed, "total")
        self._advisor.edit({"initial.total_density": total}, "split by share")

    def reset(self, names: list[str] | None = None) -> None:
        """Return these keys, or all, to the paper's values. The drawing stays."""
        changes: dict[str, Any] = {}
        for key in names or self.fields:
            changes |= self.fields[key].changes(keys.value_of(PAPER, key))
        self._advisor.edit(changes, "reset to the paper's values")

    def saveState(self) -> QByteArray:
        return QByteArray(bytes(section.fold.isChecked() for section in self.sections.values()))

    def restoreState(self, state: QByteArray) -> None:
        for section, unfolded in zip(self.sections.values(), bytes(state.data()), strict=False):
            section.fold.setChecked(bool(unfolded))
