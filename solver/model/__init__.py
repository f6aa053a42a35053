"""The true model, in NumPy. Every number that is shown about a plan is computed here."""
