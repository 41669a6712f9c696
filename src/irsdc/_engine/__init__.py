"""Runs the kernel: prepares chunks of paths and spreads them over threads."""
