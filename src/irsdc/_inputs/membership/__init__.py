"""Who is in the fund, and what they bring."""
