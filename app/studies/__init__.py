"""Studies and exports in the window."""
