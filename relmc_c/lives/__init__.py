"""Samplers of lives that are never repaired."""
