"""Still figures: those of a run, and the paper's."""

from solver.io.figures.run import save_figure

__all__ = ["save_figure"]
