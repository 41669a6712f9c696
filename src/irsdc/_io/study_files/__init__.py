"""Study files: everything that a run needs, in TOML."""
