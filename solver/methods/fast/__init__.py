"""Skyslot's own planner. docs/methods.md explains the design."""
