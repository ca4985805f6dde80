"""The user's tables in the window: menu, drop and paste, the preview that asks, and the fit."""
