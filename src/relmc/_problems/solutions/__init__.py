"""The course of one independent component where it has no closed form, with its error."""
