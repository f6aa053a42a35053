"""The stress test: a plan flown many times under random errors, and margins against them."""
