"""Numbers that are known only by their distributions."""
