"""Users' own files, brought into a scenario."""
