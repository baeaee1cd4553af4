"""Private: bytes and text. Unpacking, encodings, tables, MAT, PLY, limits, and outputs that appear whole."""
