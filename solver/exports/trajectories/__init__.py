"""Timed trajectories, which a vehicle follows by the clock."""
