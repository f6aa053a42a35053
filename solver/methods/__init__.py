"""The two ways to solve a scenario, and the interface that they share."""
