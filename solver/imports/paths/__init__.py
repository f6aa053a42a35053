"""Paths that were planned elsewhere, from tables, arrays and results."""
