"""Skyslot's own files, scenarios and results, and the tools for reading and writing any file."""
