"""Sizes past which Hetaro refuses at once. Each lies well above real use."""

CELLS = 1_000_000
STEPS = 2e9
CELL_UPDATES = 1e13
FRAMES = 10_000_000
VALUES_IN_MEMORY = 100_000_000  # frames × cells that simulate() keeps: 4 GB
FEATURES = 1_000  # of each kind
FILE_BYTES = 200_000_000
TABLE_BYTES = 50_000_000
TABLE_CELLS = 3_000_000
TABLE_COLUMNS = 1_000
SWEEP_RUNS = 100_000
SWEEP_KEYS = 16
SWEEP_WORKERS = 1_024
