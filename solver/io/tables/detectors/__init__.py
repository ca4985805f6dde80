"""Tables of what detectors along one road have measured, long or wide."""
