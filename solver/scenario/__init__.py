"""What a mission is: its fields, their limits, and what is wrong with it."""
