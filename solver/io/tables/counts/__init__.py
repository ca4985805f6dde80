"""Count sheets, step by step: blocks → columns → times → groups → intervals → period → balance."""
