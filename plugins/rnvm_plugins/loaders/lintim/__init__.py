"""Periodic instances of LinTim and TimPassLib."""
