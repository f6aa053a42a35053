"""Trials: a plan flown many times under random errors, and what the flights add up to."""
