"""The window's tools for real missions: site import, physical units, base map, stress test."""
