"""A scheme's members, from the tables of a valuation or from a row for each of them."""
