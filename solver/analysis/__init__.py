"""What can be read from a scenario or its results."""
