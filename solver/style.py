"""Names and colours that the window and the exported figures share."""

CLASS_NAMES = {"motorcycle": "Motorcycles", "car": "Cars"}
# Okabe and Ito's colour-blind-safe vermilion and blue; the blue is lifted to read on dark grounds too.
CLASS_COLOURS = {"motorcycle": "#e06a10", "car": "#1f88d0"}
COLOUR_MAPS = {"density": "magma", "speed": "viridis", "flow": "cividis", "occupancy": "magma"}
POSITION_LABEL = "Position (m)"
TIME_LABEL = "Time (s)"
