"""Methods for plants with repair, spares or load sharing."""
