"""Dialogs that the user asks for."""
