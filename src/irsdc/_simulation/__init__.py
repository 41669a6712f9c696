"""Simulations and their welfare."""
