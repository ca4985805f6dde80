"""Touching the traffic while it moves. Each touch is a timed edit of the scenario."""
