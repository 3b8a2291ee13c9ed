"""Exact algorithms: decision diagrams and cut sets, each under a budget of counted work."""
