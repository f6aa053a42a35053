"""What is wrong with a mission: before it is solved, and after a solve has found no plan."""
