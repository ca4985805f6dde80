"""A run as a GIF."""

from solver.io.animation.movie import animation_sketch, save_animation

__all__ = ["animation_sketch", "save_animation"]
