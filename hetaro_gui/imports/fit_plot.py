"""Observed speeds against occupancy, with the fitted lines: solid over the data and dashed beyond."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from hetaro_gui.views.plot import Plot, pen, round_up
from hetaro_gui.widgets import theme
from solver import units
from solver.analysis.fit import Fit
from solver.inputs.vehicles import BASE_CLASSES
from solver.style import CLASS_COLOURS

_MOST_POINTS = 3000  # of a class; more add nothing but time
_CURVE_POINTS = 120


class FitPlot(Plot):
    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(360, 240)
        self._dots = {name: pg.ScatterPlotItem(pen=None) for name in BASE_CLASSES}
        for dots in self._dots.values():
            self.box.addItem(dots, ignoreBounds=True)
        self._lines = {name: (self.add_curve(), self.add_curve(), self.add_curve()) for name in BASE_CLASSES}

    def show_fit(self, fit: Fit, system: str) -> None:
        per_si = units.unit_of("speed", system).per_si
        self.set_labels(units.axis_label("occupancy"), units.axis_label("speed", system))
        right = top = 0.0
        for name, colour in CLASS_COLOURS.items():
            occupancy, speed = fit.observations.points(name)
            some, many = slice(None, None, len(speed) // _MOST_POINTS + 1), len(speed) > 500
            brush = theme.translucent(colour, 0.25 if many else 0.55)
            self._dots[name].setData(occupancy[some], per_si * speed[some], size=4 if many else 6, brush=brush)
            right, top = max(right, occupancy.max(initial=0)), max(top, speed.max(initial=0))
            halo, seen, beyond = self._lines[name]
            for curve in self._lines[name]:
                curve.show_nothing()
            if line := fit.lines.get(name):
                last = min(line.highest_occupancy, line.max_occupancy)
                x = np.linspace([0.0, last], [last, line.max_occupancy], _CURVE_POINTS, axis=1)
                y = per_si * line.speed_at(x)
                halo.show_lines(x[0], y[0], pen(theme.current().card, 4.5))  # or the line is lost among its points
                seen.show_lines(x[0], y[0], pen(colour, 2))
                beyond.show_lines(x[1], y[1], pen(colour, 1.5, Qt.PenStyle.DashLine))
                right, top = max(right, line.max_occupancy), max(top, line.max_speed)
        self.box.setRange(xRange=(0, round_up(right)), yRange=(0, round_up(per_si * top)), padding=0)
