"""Real places: the map projection, site lists, physical units and flight files."""
