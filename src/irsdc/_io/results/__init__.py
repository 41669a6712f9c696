"""Saved results and sweep checkpoints."""
