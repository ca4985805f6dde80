"""The presets as a gallery of pictures."""
