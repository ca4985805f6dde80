"""Help inside the window: a guide, the model's equations and the manual."""
