"""The theme and the small controls that every part of the window uses."""
