"""The compiled local solver. Powers are shares of their budgets, and the noise is 1.

M counts the BSs of a slot's cluster, which in a small network are all of them.
docs/model.md maps its symbols to the names in these files.
"""
