"""Files of trajectories, read as a stream:

stream (text) → layout (which column is what) → rows or sumo_xml (cells) → collector (Tracks) → day (Edie's fields)

The headings and the known layouts are data, in resources/tables/trajectories.toml.
"""
