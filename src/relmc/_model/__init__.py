"""A model as the user states it: a system, its components' behaviours, and how they depend on each other."""
