"""The wording of the report for trustees. Each section is a list of blocks."""
