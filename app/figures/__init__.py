"""Figures for papers, drawn with matplotlib. The window and the command line share them."""
