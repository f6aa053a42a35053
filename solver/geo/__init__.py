"""Places on the Earth: the map projection and map tiles."""
