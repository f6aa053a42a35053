"""The alternating optimisation of the paper's section III. Begin reading at `alternation`."""
