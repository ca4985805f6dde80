"""Timing the signals of a street for the least total delay."""
