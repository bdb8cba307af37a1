"""Networks kept as plain tables: files in a folder, DataFrames, or a graph."""
