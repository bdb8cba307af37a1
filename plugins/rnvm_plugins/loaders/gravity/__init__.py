"""Demand where none was counted."""
