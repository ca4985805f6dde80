"""The models, by the name that a scenario gives them. Each has a package of equations, schemes and exact solutions."""

from solver.models.coupled.model import CoupledModel
from solver.models.model import Model
from solver.models.paper.model import PaperModel

MODELS: dict[str, type[Model]] = {model.name: model for model in (PaperModel, CoupledModel)}
