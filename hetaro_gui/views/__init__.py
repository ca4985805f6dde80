"""Views of the run. Each follows the session and changes nothing."""
