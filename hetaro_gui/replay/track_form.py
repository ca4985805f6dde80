"""What the user says about trajectories: the road's line, the grid, the classes, and the file's columns and units."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QFormLayout, QFrame, QLineEdit, QPushButton, QScrollArea, QWidget

from hetaro_gui.panels.section import Section
from hetaro_gui.replay.study import Followed, Study
from hetaro_gui.replay.track_plot import TrackPlot
from hetaro_gui.widgets.basic import Choice, card, column, label, row
from solver import ScenarioError
from solver.inputs.profiles import Array
from solver.io.tables.classes import Classes, spoken
from solver.io.trajectories.day import FORMS, LINE_WIDTH, NO_TYPE, classes_of, line_points
from solver.io.trajectories.layout import ROLES
from solver.io.trajectories.values import positive

_MOST_TYPES = 60
_FIELDS = {
    "line_width": ("Strip width (m)", "Traffic counts within half of this from the line."),
    "cell_length": ("Cell length (m)", "Density, flow and speed are means over cells of this length."),
    "interval": ("Interval (s)", "Density, flow and speed are means over intervals of this length."),
    "time_unit": ("Unit of time", "s, ms, min, h, or a rate of frames such as 25fps"),
    "position_unit": ("Unit of position", "m, km, mi, ft, degrees, or the size of a pixel such as 0.05m"),
}
_HINTS = {
    True: "Drag to draw the road, and drag its middle to bend it. Dots are the ends of tracks. The wheel zooms.",
    False: "Drag along the road to choose the stretch. The wheel zooms.",
}


def _form() -> QFormLayout:
    form = QFormLayout()
    form.setContentsMargins(0, 0, 0, 0)
    form.setVerticalSpacing(3)
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return form


def _holding(form: QFormLayout) -> QWidget:
    (widget := QWidget()).setLayout(form)
    return widget


def _narrow(choice: Choice, name: str) -> Choice:
    choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    choice.setMinimumWidth(90)
    choice.setAccessibleName(name)
    return choice


class TrackForm(QWidget):
    def __init__(self, study: Study) -> None:
        super().__init__()
        self._study = study
        self._shown: Followed | None = None
        self.plot, self._hint = TrackPlot(), label(role="muted", wrap=True)
        self.plot.drawn.connect(self._draw)
        self.fields = {option: QLineEdit() for option in ("line", *_FIELDS)}
        self.fields["line"].setAccessibleName("The road's line")
        self.reverse = QPushButton("Reverse")
        self.reverse.setToolTip("Take the traffic that runs the other way.")
        self.reverse.clicked.connect(self._reverse)
        self.classes: dict[str, Choice] = {}
        self.roles: dict[str, Choice] = {}
        self.site = _narrow(Choice({}), "The site")
        self.site.activated.connect(lambda: self._answer("group", self.site.value))
        self._grid, self._types, units, self._columns = _form(), _form(), _form(), _form()
        self._grid.addRow("Site", self.site)
        self._grid.setRowVisible(self.site, False)
        for option, (title, tip) in _FIELDS.items():
            self.fields[option].setToolTip(tip)
            (units if option.endswith("unit") else self._grid).addRow(title, self.fields[option])
        for option, field in self.fields.items():
            field.editingFinished.connect(partial(self._typed, option))
        (of_file := QWidget()).setLayout(column(_holding(units), _holding(self._columns), spacing=3))
        self.file = Section("Units and columns", of_file)
        self._line_title, self._types_title = label(role="heading"), label("Types of vehicle", "heading")
        side = column(_holding(self._grid), self._types_title, _holding(self._types), self.file, None, spacing=6)
        side.setContentsMargins(0, 0, 4, 0)
        (content := QWidget()).setLayout(side)
        self._side = QScrollArea(widgetResizable=True)
        self._side.setFrameShape(QFrame.Shape.NoFrame)
        self._side.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._side.setWidget(content)
        self._side.setFixedWidth(44 * self.fontMetrics().averageCharWidth())
        plan = column(card(self.plot), self._hint, row(self._line_title, self.fields["line"], self.reverse))
        plan.setStretch(0, 1)
        self.setLayout(row(plan, self._side, spacing=10))

    def _answer(self, option: str, answer: object) -> None:
        self._study.answer(self._study.choices | {option: answer})

    def _typed(self, option: str) -> None:
        if (field := self.fields[option]).isModified():
            field.setModified(False)
            self._answer(option, field.text().strip())

    def _draw(self, points: Array) -> None:
        if self.plot.tracks:
            self._answer("line", self.plot.tracks.written(points))

    def _reverse(self) -> None:
        if self.plot.points is not None:
            self._draw(self.plot.points[::-1])

    def _give(self, option: str, key: str, choice: Choice) -> None:
        if choice.value:
            self._answer(option, {**self._study.choices.get(option, {}), key: choice.value})

    def _build(self, source: Followed) -> None:
        for form in (self._types, self._columns):
            while form.rowCount():  # the list that was just used must outlive its own signal
                taken = form.takeRow(0)
                for item in (taken.labelItem, taken.fieldItem):
                    if widget := item.widget():
                        widget.hide()
                        widget.deleteLater()
        self.classes, self.roles = {}, {}
        counts = source.tracks.vehicles if source.tracks else {}
        for kind in [kind for kind in counts if kind or counts[kind]][:_MOST_TYPES]:
            choice = self.classes[kind] = _narrow(Choice({}), f"The class of {kind or NO_TYPE}")
            choice.activated.connect(lambda _, kind=kind, choice=choice: self._give("classes", kind or NO_TYPE, choice))
            name = self.fontMetrics().elidedText(kind or NO_TYPE, Qt.TextElideMode.ElideRight, 100)
            self._types.addRow(label(f"{name} ({counts[kind]:,})"), choice)
        if layout := source.layout:
            names = {"none": "not used"} | {str(at + 1): name[:40] for at, name in enumerate(layout.names) if name}
            used = (layout.clock, *layout.place, "vehicle", "type", "group")
            for role in ROLES:
                choice = self.roles[role] = _narrow(Choice(names), f"The column of the {role}")
                place = str(layout.columns[role] + 1) if role in layout.columns and role in used else "none"
                choice.choose(place if place in names else "none")
                choice.activated.connect(lambda _, role=role, choice=choice: self._give("columns", role, choice))
                self._columns.addRow(role.replace("group", "site").capitalize(), choice)
        if any(question.option != "group" for question in source.questions) or source.error:
            self.file.fold.setChecked(True)
        if sites := next((each.answers for each in source.questions if each.option == "group"), ()):
            self.site.follow({"": "Choose…"} | {site: site[:40] for site in sites})
        self._grid.setRowVisible(self.site, bool(sites) or "group" in self._study.choices)
        self._types_title.setVisible(bool(self.classes))

    def _line(self, source: Followed) -> tuple[Array | None, float]:
        """What to draw. A slip in the typed text is told where the day is read."""
        choices = self._study.choices
        try:
            points = line_points(source.tracks, choices["line"]) if source.tracks and "line" in choices else source.road
            return points, positive("width", choices.get("line_width", LINE_WIDTH), "position") * (
                "line" in choices or "line_width" in choices
            )
        except ScenarioError:
            return None, 0.0

    def show_source(self, source: Followed) -> None:
        if source is not self._shown:
            self._shown = source
            self._build(source)
        tracks, choices, day = source.tracks, self._study.choices, self._study.day
        points, strip = self._line(source)
        self.plot.show_tracks(tracks, points, strip)
        is_plan = tracks is not None and tracks.space != "road"
        self._hint.setText(_HINTS[is_plan] if tracks else "")
        self._line_title.setText("Road's line" + (" (degrees)" if tracks and tracks.plane else " (m)"))
        self._grid.setRowVisible(self.fields["line_width"], is_plan)
        self.reverse.setEnabled(points is not None)
        self.fields["line"].setEnabled(tracks is not None)
        usual = {
            "line": tracks and (FORMS[tracks.space] if source.road is None else tracks.written(source.road)),
            "line_width": f"{LINE_WIDTH:g}" if "line" in choices or source.road is None else "all",
            "cell_length": day and f"{day.cell_length:.4g}",
            "interval": day and f"{day.interval:g}",
            "time_unit": "as in the file" if tracks else "such as s or 25fps",
            "position_unit": "as in the file" if tracks else "such as m or 0.05m",
        }
        for option, field in self.fields.items():
            field.setPlaceholderText(str(usual[option] or "automatic"))
            if not field.isModified() and field.text() != (text := str(choices.get(option, ""))):
                field.setText(text)
        if tracks:
            own = self._study.own_classes
            offered = {name: spoken(name) for name in Classes({}, own).names} | {"none": "not used"}
            try:
                known = classes_of(tracks, choices, own)[0]
            except ScenarioError:
                known = {}
            for kind, choice in self.classes.items():
                choice.follow(({} if kind in known else {"": "Choose…"}) | offered)
                choice.choose(known[kind] or "none" if kind in known else "")
