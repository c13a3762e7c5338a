"""From the bytes of a spectral file to plain arrays: rows of cells, tables, then chosen columns."""
