"""The HTML report on a user's own fund."""
