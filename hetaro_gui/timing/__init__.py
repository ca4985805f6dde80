"""Optimising the signals of a street."""
