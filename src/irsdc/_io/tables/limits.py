"""The largest files accepted. Time and memory grow linearly up to them."""

MAX_FILE_BYTES = 4 * 10**9  # a workbook counts as unpacked
MAX_TABLE_CELLS = 50_000_000  # of the table that is read, after `rows` has cut it
MAX_LINE_CHARACTERS = 10_000_000
