"""Questions that take many solves or trials: comparisons, sweeps and the stress test."""
