"""The one table reader, on which every reader of data is built."""
