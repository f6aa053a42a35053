"""One reader for each format. Each gives features or rows, whatever they stand for."""
