"""Samplers of the state at one moment."""
