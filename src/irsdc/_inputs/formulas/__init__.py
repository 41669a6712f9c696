"""The language of a `Rule`: text is screened, parsed to a graph, and made a program of rows."""
