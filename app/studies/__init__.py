"""The Studies menu: sweeps, the comparison of schemes and the paper's figures."""
