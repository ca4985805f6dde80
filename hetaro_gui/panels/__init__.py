"""Forms and tables beside the plots."""
