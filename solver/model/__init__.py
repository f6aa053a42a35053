"""The system model of the paper's section II, and the audit of a plan against it."""
