"""The window. Importing this package does not import Qt; `launch` does, when a window is wanted."""
