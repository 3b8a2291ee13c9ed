"""A model compiled for the methods, with its traits and the measure that is asked for."""
