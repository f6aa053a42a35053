"""A plan's numbers for other programs: tidy CSV and MATLAB files."""
