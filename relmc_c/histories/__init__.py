"""Samplers of the histories of any process."""
