"""Keeping variants of a street, seeing them side by side, and writing the report."""
