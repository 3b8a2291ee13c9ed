"""How the state of one independent component runs over time, where that has a closed form."""
