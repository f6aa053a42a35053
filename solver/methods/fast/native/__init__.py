"""How kernels become machine code. Nothing here knows any physics."""
