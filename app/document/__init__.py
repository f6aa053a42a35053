"""What is open: the scenario, its undo history, its runs and its solves. No widgets."""
