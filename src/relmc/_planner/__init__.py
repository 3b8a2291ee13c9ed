"""Decides which method answers a problem, and hands its plan to the engine."""
