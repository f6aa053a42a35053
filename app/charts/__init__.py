"""Charts of a plan over time, of its scan, and of the solve that found it."""
