"""The initial-density editor."""
