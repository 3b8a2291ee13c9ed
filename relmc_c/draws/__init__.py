"""Random numbers: the generator, and draws of indices, states and times."""
