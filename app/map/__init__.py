"""The map: editing a scenario on it, and drawing a plan over it."""
