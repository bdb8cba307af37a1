"""Demand files: long tables, matrices and station counts."""
