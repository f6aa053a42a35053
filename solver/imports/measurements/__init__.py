"""Logs of received levels, and the loss maps that are fitted to them."""
