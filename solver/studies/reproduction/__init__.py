"""The paper's section IV: its experiments, and its claims put to the test."""
