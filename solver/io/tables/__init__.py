"""The user's tables. One reader serves every import:

cells (text or xlsx) → table (header and rows) → reader (columns, units, questions) → profile, inflow or observations
"""
