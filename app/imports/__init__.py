"""File > Import: other programs' data, previewed before it enters the scenario."""
