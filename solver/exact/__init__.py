"""Exact solutions: the reference for the tests, and the heart of the Godunov scheme."""
