"""What a simulation says beyond its welfare."""
