"""Population tables."""
