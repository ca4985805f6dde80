"""How a key is declared, and the plain tables of a scenario."""
