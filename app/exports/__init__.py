"""File > Export: figures, animations, numbers and flight plans."""
