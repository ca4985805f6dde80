"""Commands that change how much is seen: one plot alone, the full screen, and the zoom."""

from functools import partial

from PySide6.QtCore import QEvent, QObject, QRect, Qt, Signal
from PySide6.QtWidgets import QApplication, QMainWindow

from hetaro_gui.files.exports import Exports
from hetaro_gui.files.pictures import Picture
from hetaro_gui.shell.stage import Stage
from hetaro_gui.views.plot import Plot
from hetaro_gui.views.space_time import SpaceTimeView
from hetaro_gui.widgets.basic import action

_ZOOM = 0.5


class ViewCommands(QObject):
    text_size_changed = Signal()

    def __init__(self, window: QMainWindow, stage: Stage, exports: Exports, space_time: SpaceTimeView) -> None:
        super().__init__(window)
        self._window, self._stage, self._exports = window, stage, exports
        self._had_parameters, self.is_full = True, False
        self._usual_place: QRect | None = None
        self.copy = action(self, "Cop&y this plot or table", lambda: exports.copy(self._picture()), "Ctrl+C")
        self.export = action(self, "This p&lot or table, as it is seen…", self._export, "Ctrl+Shift+C")
        self.fill = action(self, "F&ill the window with this plot, or go back", stage.toggle_fill, "W")
        self.full_screen = action(self, "&Full screen, with large text", self._toggle_full_screen, "F11")
        self.parameters = action(self, "Show the &parameters", None, "F9")
        for switch in (self.full_screen, self.parameters):
            switch.setCheckable(True)
        self.parameters.setChecked(True)
        self.parameters.toggled.connect(stage.show_parameters)
        self.zooms = [
            action(self, "Zoom in", partial(self._zoom, _ZOOM), "+; ="),
            action(self, "Zoom out", partial(self._zoom, 1 / _ZOOM), "-"),
            action(self, "Zoom in on the map's time", partial(space_time.zoom_time, _ZOOM), "Ctrl+Up"),
            action(self, "Zoom out on the map's time", partial(space_time.zoom_time, 1 / _ZOOM), "Ctrl+Down"),
            action(self, "Show the &whole road and run", self._zoom_out_fully, "Ctrl+0"),
        ]
        self.layouts = [
            self.fill,
            action(self, "&Next plot", partial(stage.step, 1), "F6"),
            action(self, "Previous plot", partial(stage.step, -1), "Shift+F6"),
            self.full_screen,
            self.parameters,
            action(self, "&Reset the layout", self._reset),
        ]
        stage.menu.addActions([self.fill, self.copy])
        stage.menu.addAction(action(self, "&Export it as it is seen…", self._export))
        stage.menu.addSeparator()
        stage.menu.addActions([*self.zooms[:2], self.zooms[-1]])

    def _picture(self) -> Picture:
        return Picture(self._stage.active.view, self._stage.active.title)

    def _export(self) -> None:
        self._exports.as_seen(self._picture)

    def _zoom(self, factor: float) -> None:
        if plot := self._stage.active.plot:
            plot.zoom(factor)

    def _zoom_out_fully(self) -> None:
        for plot in self._stage.findChildren(Plot):
            plot.reset.emit()

    def _reset(self) -> None:
        self.parameters.setChecked(True)
        self._stage.reset()

    def _toggle_full_screen(self) -> None:
        flag, state = Qt.WindowState.WindowFullScreen, self._window.windowState()
        if not self.is_full:
            self._usual_place = None if self._window.isMaximized() else self._window.geometry()
        state = state & ~flag if self.is_full else state | flag
        self._window.setWindowState(state)
        # The widget forgets its state if its layout enlarges it, and then tells the desktop nothing.
        self._window.windowHandle().setWindowStates(state & ~Qt.WindowState.WindowActive)
        self.follow_window()

    def follow_window(self) -> None:
        """Take up the window's state, which the desktop can also change."""
        full = self._window.isFullScreen()
        self.full_screen.setChecked(full)
        if full != self.is_full:
            self.is_full = full
            # Parameters in large text would widen the window past a small screen, so the two never meet here.
            if full:
                self._had_parameters = self.parameters.isChecked()
                self.parameters.setChecked(False)
            self.text_size_changed.emit()
            if not full:
                self.parameters.setChecked(self._had_parameters)
                self._restore_place()

    def _restore_place(self) -> None:
        """The window left the full screen in large text, which may have needed more room than it had."""
        place, self._usual_place = self._usual_place, None
        if place is not None:
            QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
            self._window.setGeometry(place)

    def back(self) -> None:
        """Leave the single plot, or else the full screen."""
        if self._stage.filling:
            self._stage.fill(None)
        elif self.is_full:
            self._toggle_full_screen()
