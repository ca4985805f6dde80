"""The user's tables. Reading cells is kept apart from understanding them:

cells, workbook → table (header and rows) → reader (columns, units, questions) → profile, inflow or observations

The words that headings use are data, under resources/tables.
"""
