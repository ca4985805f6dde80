"""The questions about a table, and the choices that it allows, each with a list of answers."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QFrame, QScrollArea, QWidget

from hetaro_gui.imports.layouts import clear
from hetaro_gui.widgets.basic import Choice, column, label, row
from solver.io.tables.classes import spoken
from solver.io.tables.reader import Reader

_MOST_ANSWERS, _MOST_LABELS = 2000, 40
_TYPED = ("period", "interval", "group")  # these take more than can be listed


class Answers(QScrollArea):
    answered = Signal(str, str)  # an option, and its answer
    classed = Signal(str, str)  # a label in the column of classes, and its class

    def __init__(self) -> None:
        super().__init__()
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFixedWidth(42 * self.fontMetrics().averageCharWidth())
        self.choices: dict[str, Choice] = {}
        self.labels: dict[str, Choice] = {}
        self._list = column(spacing=3)
        self.setWidget(content := QWidget())
        content.setLayout(column(self._list, None))

    def show_reading(self, reader: Reader) -> None:
        focused = next((key for key, choice in (self.choices | self.labels).items() if choice.hasFocus()), "")
        clear(self._list)
        shown = list(self.choices)
        self.choices, self.labels = {}, {}

        def place(option: str) -> int:
            """A question stays where it is. A new one that is open comes first, so that it is not out of sight."""
            return shown.index(option) if option in shown else len(shown) if option in reader.answers else -1

        for option, text, answers in sorted(reader.questions.values(), key=lambda each: place(each.option)):
            if len(answers) > 1 or option == "positions":
                self._ask(reader, option, text, [*answers[:_MOST_ANSWERS], *answers[-1:]])
        if reader.labels:
            self._list.addWidget(label("The class of each label", wrap=True))
        classes = {"none": "not used"} | {name: spoken(name) for name in (*reader.classes.names, "total")}
        for text, vehicle in list(reader.labels.items())[:_MOST_LABELS]:
            choice = self.labels[text] = Choice(classes)
            choice.choose(vehicle if vehicle in classes else "none")
            choice.setAccessibleName(f"The class of {text}")
            choice.activated.connect(lambda _, text=text, choice=choice: self.classed.emit(text, choice.value))
            self._list.addWidget(line := QWidget())
            line.setLayout(
                row(label(self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, 110)), None, choice)
            )
        if focused in self.choices | self.labels:
            (self.choices | self.labels)[focused].setFocus()
        self.setVisible(bool(self.choices or self.labels))

    def _ask(self, reader: Reader, option: str, text: str, answers: list[str]) -> None:
        answer = reader.answers.get(option)
        offered = dict.fromkeys([*([] if answer else [None]), *answers, answer])
        choice = self.choices[option] = Choice({each: (each or "Choose…")[:80] for each in offered})
        choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        choice.choose(answer)
        choice.setAccessibleName(text)
        if (option in _TYPED and answer) or option == "positions":
            choice.setEditable(True)
            choice.setCompleter(None)  # type: ignore[arg-type]
            choice.setToolTip("Choose one, or type another and press Enter.")
        choice.activated.connect(partial(self._announce, option))
        guess = " Check what is assumed here." if option in reader.assumed else ""
        self._list.addWidget(label(f"{text}.{guess}", "" if answer else "heading", wrap=True))
        self._list.addWidget(choice)

    def _announce(self, option: str, index: int) -> None:
        if answer := self.choices[option].value:
            self.answered.emit(option, answer)
