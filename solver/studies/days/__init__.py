"""Studies of a measured day: replaying it, scoring the replay, and calibrating the speed law on it."""
