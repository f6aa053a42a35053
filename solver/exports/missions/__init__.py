"""Waypoint missions, which an autopilot flies at its own pace."""
