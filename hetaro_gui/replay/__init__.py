"""The window that reads a measured day, calibrates on it, replays it and scores the replay."""
