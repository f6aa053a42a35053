"""The compiled local solver. Powers are shares of their budgets, and the noise is 1.

docs/fast-method.md maps these files to the equations of docs/model.md.
"""
