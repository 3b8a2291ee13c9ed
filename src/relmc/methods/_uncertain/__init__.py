"""The law of an answer over uncertain parameters: many sets of them on a stand-in, and a few on the model itself."""
