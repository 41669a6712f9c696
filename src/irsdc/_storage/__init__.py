"""Writing results to files and reading them back."""
