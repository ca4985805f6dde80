"""Sweeps and the ready study, each in a window of its own."""
