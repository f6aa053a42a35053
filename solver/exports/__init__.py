"""Results written for other programs: CSV, MATLAB, KML and flight files."""
