"""Options side by side: their runs, their tables, and the files that a client gets."""
