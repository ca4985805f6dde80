"""The banner, and the advice that it shows."""
