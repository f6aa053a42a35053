"""Sweeps and comparisons: a grid of solves, run in parallel and kept on disk."""
