"""Methods for the life of a system whose components are not repaired and age independently of its state."""
