"""Airspace restrictions and fences, as a scenario's no-fly zones."""
