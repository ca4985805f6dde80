"""A tool bar that fits a narrow window."""

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtWidgets import QToolBar, QToolButton, QWidget

_STYLE = Qt.ToolButtonStyle
_SPACING, _ENDS = 3, 34  # pixels: between buttons, and for the margins and the button that shows the rest


class ToolBar(QToolBar):
    """Where there is no room, buttons that have an icon lose their words, from the right.

    If `essential` would still be cut off, what stands before it goes. The menus have those commands too.
    """

    def __init__(self, essential: QWidget) -> None:
        super().__init__("Tools", movable=False, iconSize=QSize(20, 20))
        self.toggleViewAction().setVisible(False)
        self._essential = essential
        self._savings: dict[QToolButton, int] = {}  # in pixels, for each button that has lost its words

    def _fit(self) -> None:
        widgets = [self.widgetForAction(each) for each in reversed(self.actions())]
        gone = sum(self._room_for(self.widgetForAction(each)) for each in self.actions() if not each.isVisible())
        excess = self.sizeHint().width() + gone + sum(self._savings.values()) - self.width()
        for button in (each for each in widgets if isinstance(each, QToolButton)):
            if excess > 0 and button.toolButtonStyle() == _STYLE.ToolButtonTextBesideIcon:
                wide = button.sizeHint().width()
                button.setToolButtonStyle(_STYLE.ToolButtonIconOnly)
                self._savings[button] = wide - button.sizeHint().width()
            elif excess <= 0 and self._savings.pop(button, None) is not None:
                button.setToolButtonStyle(_STYLE.ToolButtonTextBesideIcon)
            excess -= self._savings.get(button, 0)
        room = self.width() - _ENDS
        for command in reversed(self.actions()[: len(widgets) - widgets.index(self._essential)]):
            room -= self._room_for(widget := self.widgetForAction(command))
            command.setVisible(room >= 0 or widget is self._essential)

    def _room_for(self, widget: QWidget) -> int:
        return widget.sizeHint().width() + _SPACING

    def event(self, event: QEvent) -> bool:
        handled = super().event(event)
        if event.type() == QEvent.Type.FontChange:  # the savings are of the old font
            while self._savings:
                self._savings.popitem()[0].setToolButtonStyle(_STYLE.ToolButtonTextBesideIcon)
        elif event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest):
            self._fit()
        return handled
