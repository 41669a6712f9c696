"""HTML reports: on a fund of the user's own, and on the paper."""
