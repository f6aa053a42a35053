"""Designing the network: where the sites stand, which way they face, and which are kept."""
