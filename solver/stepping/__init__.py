"""The time loop, the ends of the road, and the observers that measure a run."""
