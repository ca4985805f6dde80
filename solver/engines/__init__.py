"""Runs the kernels: as they are on numpy, or compiled by numba."""
