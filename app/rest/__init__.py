"""Re-plan from here: the rest of the shown mission, beside the part that is flown."""
