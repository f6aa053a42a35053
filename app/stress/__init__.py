"""Studies > Stress test: the shown plan under errors, and a plan with margins."""
