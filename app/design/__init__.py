"""Designing the network in the window."""
