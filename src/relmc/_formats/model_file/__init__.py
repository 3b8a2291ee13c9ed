"""The model file, relmc/1, in JSON or TOML."""
