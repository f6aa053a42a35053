"""Footprints from OpenStreetMap and the like, as a scenario's buildings."""
