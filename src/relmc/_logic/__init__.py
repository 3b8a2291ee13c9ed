"""Systems as the algorithms see them: numbered inputs, no names."""
