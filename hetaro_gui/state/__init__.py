"""What the window holds: the document, its run, playback and background work."""
