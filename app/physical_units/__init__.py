"""Edit > Physical units: the scenario's gains and noise from a data sheet."""
