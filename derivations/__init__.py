"""One script a derivation. Each has ``generate()``, which derives, checks and returns files."""
