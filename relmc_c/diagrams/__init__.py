"""Exact algorithms: decision diagrams and families of cut sets."""
