"""The window, the command line and the figures. Nothing here is public API."""
