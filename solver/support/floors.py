"""Numbers that keep arithmetic finite. None is large or small enough to change a figure."""

TINY = 1e-300  # keeps a divisor or a logarithm from 0, and is lost in any other sum
SMALL = 1e-100  # the same for a number that is then squared, or divides a large one
LARGE = 1e100  # a product of two numbers below it cannot overflow
ENDLESS = 1e300  # stands for no limit, where infinity times 0 would give NaN
LEAST_RANGE_M = 1e-3  # of a point that lies on an antenna
LEAST_SQUARE_M2 = 1e-30  # the squared length of a leg that goes nowhere
