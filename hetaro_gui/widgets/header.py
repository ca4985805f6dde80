"""The controls above a plot."""

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtWidgets import QBoxLayout, QLayout, QSizePolicy, QWidget

from hetaro_gui.widgets.basic import row


class Header(QWidget):
    """Two groups of controls, side by side. Where they do not fit, the second goes under the first."""

    def __init__(self, first: QBoxLayout, second: QBoxLayout | None = None) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self._groups = [first, second] if second else [first]
        self._flow = row(*self._groups, spacing=3)
        self._flow.setStretch(len(self._groups) - 1, 1)
        self._corner = row()
        self._row = row(self._flow, self._corner, spacing=4)
        self._row.setStretch(0, 1)
        self._row.setSizeConstraint(QLayout.SizeConstraint.SetNoConstraint)
        self.setLayout(self._row)

    def add_corner(self, widget: QWidget) -> None:
        """Put `widget` at the top right."""
        self._corner.addWidget(widget, alignment=Qt.AlignmentFlag.AlignTop)

    def _widths(self) -> list[int]:
        return [group.minimumSize().width() for group in self._groups]

    def _beside(self) -> int:
        return self._corner.minimumSize().width() + self._row.spacing() + self._flow.spacing()

    def minimumSizeHint(self) -> QSize:
        return QSize(max(self._widths()) + self._beside(), self._row.minimumSize().height())

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest):
            fits = sum(self._widths()) + self._beside() <= self.width()
            self._flow.setDirection(QBoxLayout.Direction.LeftToRight if fits else QBoxLayout.Direction.TopToBottom)
        return super().event(event)
