"""The docked panels: forms, tables and summaries."""
