"""The model of Nanyondo and Kasumba (arXiv:2306.00692)."""
