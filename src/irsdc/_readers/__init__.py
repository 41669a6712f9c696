"""File readers. They produce inputs and know nothing else.

`calibration`, `population` and `scenarios` are the entry points. All stand on `table`, which turns
a text file, a workbook or a pandas object into named columns of cells that remember their lines.
"""
