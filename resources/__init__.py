"""Icons and other data files."""
