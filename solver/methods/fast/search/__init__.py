"""The global search: which local optimum to descend into."""
