"""Skyslot's own planner. docs/fast-method.md explains the design."""
