"""One slot: geometry, link gain, array and precoder, SINR, utility; and the powers that suit it.

Each stage computes its values, and back-propagates a function's derivatives in them (the fields
that begin with `d_`) to the stage before.
"""
